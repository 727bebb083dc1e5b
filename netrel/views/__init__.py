"""Results as people and scripts see them: text, JSON and pictures. Nothing here prints."""
