"""Entry bytes, chain, tree, checkpoints, files and storage. Knows no norm and no Flask."""
