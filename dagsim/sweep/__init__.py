"""config -> trials -> runner -> store -> summary."""
