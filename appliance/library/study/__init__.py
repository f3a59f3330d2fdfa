"""The whole-track pass: from a file to its Study."""
