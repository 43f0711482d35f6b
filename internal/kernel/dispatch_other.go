//go:build !amd64 || purego

package kernel

import (
	"unsafe"

	"github.com/sisometer/sisometer/internal/kernel/op"
)

func best() ISA { return Portable }

func run(f Format, program []op.Op, memory, io *byte) {
	interpret(f.Arithmetic, program, memory, io)
}

// Without vector kernels, the Go loops take every value.

func noiseVector([]float32, []uint64, uint64, *NoiseStream, float32, float32) int { return 0 }

func lossVector(*[6]float32, *[3]int, []float32, []float32, []uint64, float32, float32) int {
	return 0
}

func scaleVector([]float32, []float32, float32, float32) int { return 0 }

func signsVector([]uint64, []float32, []float32, float32) int { return 0 }

func gatherVector([]float32, *float32, []float32, unsafe.Pointer, uintptr) int { return 0 }

func magnitudeVector([]float32) (sum float32, infinite, n int) { return 0, 0, 0 }

func twoLevelsVector([]float32, []uint64, float32, float32, float32) int { return 0 }

func quantizeVector([]float32, Grid) int { return 0 }

func snapVector([]float32, float32, float32) int { return 0 }

func addVector(_, _, _ []float32) int { return 0 }

func parityVector(_, _ []float32, _, _ int) int { return 0 }

func demapVector(Demapper, []float32, []float32, []float32, []uint32, []uint64) int { return 0 }

// MultiplyAdds gives benchmarks the limit of the vector unit, of which there is none.
func MultiplyAdds(int) int { return 0 }

var doubleKernels [1]*doubles
