"""What every other folder uses: errors, checks on input, printing, `Sample` and `Model`."""
