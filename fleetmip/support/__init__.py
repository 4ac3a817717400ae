"""What every layer needs: errors, files, the clock and worker threads."""
