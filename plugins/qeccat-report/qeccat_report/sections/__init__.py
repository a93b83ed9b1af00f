"""The sections that come with the report."""
