//go:build !(amd64 || arm64) || purego

package kernel

// noKernels is the panic of the dispatchers, which nothing calls while the set is Portable.
const noKernels = "kernel: this build has no vector kernels"

func detect() []ISA { return []ISA{Portable} }
