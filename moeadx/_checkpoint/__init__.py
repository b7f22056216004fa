"""The checkpoint file, its checks, and a migration from each older format."""
