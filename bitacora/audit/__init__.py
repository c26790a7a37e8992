"""What leaves the station: the audit bundle, its documents, and its verification."""
