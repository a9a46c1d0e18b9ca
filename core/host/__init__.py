"""What runs jobs on the user's computer: the child process, the installer and the self-check."""
