"""The families of cuts of C and R, and their separation."""
