// Package kernel holds all vector arithmetic, in AVX-512, AVX2, NEON and portable Go.
//
// It offers two things. A [Builder] assembles programs for the decoding machine
// (see package op), and a few functions work on flat runs of float32 LLRs. The
// assembly is generated from _gen, and each assembly function is documented by
// the Go loop that the portable path runs in its place.
package kernel

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"
)

// ISA is an instruction set.
type ISA int32

// The instruction sets. Their order means nothing, since no processor has them all.
const (
	Portable ISA = iota
	AVX2
	AVX512
	NEON
)

// Variable is the environment variable that forces an instruction set.
const Variable = "SISOMETER_ISA"

var (
	names     = []string{Portable: "portable", AVX2: "avx2", AVX512: "avx512", NEON: "neon"}
	supported = detect()
	active    atomic.Int32
)

// A library cannot report a bad variable at start-up, so it keeps the best set.
// The command calls Use itself and does report it.
func init() {
	active.Store(int32(best()))
	_ = Use(os.Getenv(Variable))
}

func (i ISA) String() string { return names[i] }

// Supported returns the instruction sets of this processor, slowest first.
func Supported() []ISA { return slices.Clone(supported) }

func best() ISA { return supported[len(supported)-1] }

// Active returns the instruction set in use.
func Active() ISA { return ISA(active.Load()) }

// Use selects an instruction set by name; "" and "auto" mean the best one.
// Decoders that are already at work keep theirs.
func Use(name string) error {
	isa := ISA(slices.Index(names, strings.ToLower(name)))
	if name == "" || name == "auto" {
		isa = best()
	}
	if !slices.Contains(supported, isa) {
		choices := "auto"
		for _, s := range supported {
			choices += ", " + s.String()
		}
		return fmt.Errorf("instruction set %q is not available here; use %s", name, choices)
	}
	active.Store(int32(isa))
	return nil
}
