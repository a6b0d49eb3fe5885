"""The command line, file readers, the SDP solver and plots."""
