"""Speed and memory, side by side with peers. `make bench` runs them; docs/performance.md has the figures."""
