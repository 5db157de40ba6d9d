"""The few file operations that we need, on local disk and on Hadoop file systems."""
