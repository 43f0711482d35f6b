//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func detect() []ISA {
	x := cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA || !x.HasBMI1 || !x.HasBMI2 || !x.HasPOPCNT:
		return []ISA{Portable}
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL && x.HasAVX512BW:
		return []ISA{Portable, AVX2, AVX512}
	}
	return []ISA{Portable, AVX2}
}
