"""Long runs that look for leaks, drift, stopped frames and flashes. See docs/endurance.md."""
