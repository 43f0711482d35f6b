// Package bench has the benchmarks behind docs/performance.md, and no code of its
// own. `make bench` runs them.
package bench
