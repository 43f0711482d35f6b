//go:build !purego

package kernel

// Every processor that Go supports as arm64 has NEON.
func detect() []ISA { return []ISA{Portable, NEON} }
