"""The page that tells of a study."""
