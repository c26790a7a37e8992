"""PDF/A documents, set with Typst from the templates in templates/pdf/."""
