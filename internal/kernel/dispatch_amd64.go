//go:build !purego

package kernel

import (
	"math"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/sisometer/sisometer/internal/kernel/op"
)

func best() ISA {
	x := cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA || !x.HasBMI1 || !x.HasBMI2 || !x.HasPOPCNT:
		return Portable
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL && x.HasAVX512BW:
		return AVX512
	}
	return AVX2
}

// These switches call the assembly directly. Through a table of functions,
// every buffer would escape to the heap.

func run(f Format, program []op.Op, memory, io *byte) {
	p := (*byte)(unsafe.Pointer(&program[0]))
	switch f {
	case Format{AVX512, Single}:
		runSingleAVX512(p, memory, io)
	case Format{AVX512, Double}:
		runDoubleAVX512(p, memory, io)
	case Format{AVX512, Log}:
		runLogAVX512(p, memory, io)
	case Format{AVX2, Single}:
		runSingleAVX2(p, memory, io)
	case Format{AVX2, Double}:
		runDoubleAVX2(p, memory, io)
	case Format{AVX2, Log}:
		runLogAVX2(p, memory, io)
	case Format{AVX512, MaxLog}:
		runMaxLogAVX512(p, memory, io)
	case Format{AVX2, MaxLog}:
		runMaxLogAVX2(p, memory, io)
	default:
		interpret(f.Arithmetic, program, memory, io)
	}
}

// vectorPart returns the instruction set, and how many of n values it takes.
// The Go loop takes the rest.
func vectorPart(n int) (ISA, int) {
	if isa := Active(); isa != Portable && n >= 64 {
		return isa, n &^ 63
	}
	return Portable, 0
}

func noiseVector(dst []float32, bits []uint64, counter uint64, s *NoiseStream, mean, deviation float32) int {
	isa, n := vectorPart(len(dst))
	switch isa {
	case AVX512:
		noiseAVX512(&dst[0], &bits[0], n/64, counter, &s.keys, mean, deviation)
	case AVX2:
		noiseAVX2(&dst[0], &bits[0], n/64, counter, &s.keys, mean, deviation)
	}
	return n
}

func lossVector(sums *[6]float32, counts *[3]int, base, ext []float32, bits []uint64, delta, gamma float32) int {
	isa, n := vectorPart(len(ext))
	switch isa {
	case AVX512:
		lossAVX512(sums, counts, &base[0], &ext[0], &bits[0], n, delta, gamma)
	case AVX2:
		lossAVX2(sums, counts, &base[0], &ext[0], &bits[0], n, delta, gamma)
	}
	return n
}

func scaleVector(dst, ext []float32, delta, gamma float32) int {
	isa, n := vectorPart(len(ext))
	switch isa {
	case AVX512:
		scaleAVX512(&dst[0], &ext[0], n, delta, gamma)
	case AVX2:
		scaleAVX2(&dst[0], &ext[0], n, delta, gamma)
	}
	return n
}

func signsVector(dst []uint64, a, b []float32, limit float32) int {
	isa, n := vectorPart(len(a))
	switch isa {
	case AVX512:
		signsAVX512(&dst[0], &a[0], &b[0], n, limit)
	case AVX2:
		signsAVX2(&dst[0], &a[0], &b[0], n, limit)
	}
	return n
}

func gatherVector(dst []float32, base *float32, src []float32, index unsafe.Pointer, indexBytes uintptr) int {
	switch isa, n := vectorPart(len(dst)); {
	case isa == AVX512 && indexBytes == 2:
		gather16AVX512(&dst[0], base, &src[0], (*byte)(index), n)
	case isa == AVX512:
		gather32AVX512(&dst[0], base, &src[0], (*byte)(index), n)
	case isa == AVX2 && indexBytes == 2:
		gather16AVX2(&dst[0], base, &src[0], (*byte)(index), n)
	case isa == AVX2:
		gather32AVX2(&dst[0], base, &src[0], (*byte)(index), n)
	default:
		return 0
	}
	return len(dst) &^ 63
}

func magnitudeVector(ext []float32) (sum float32, infinite, n int) {
	isa, n := vectorPart(len(ext))
	switch isa {
	case AVX512:
		infinite = magnitudeAVX512(&sum, &ext[0], n)
	case AVX2:
		infinite = magnitudeAVX2(&sum, &ext[0], n)
	}
	return sum, infinite, n
}

func twoLevelsVector(llr []float32, bits []uint64, limit, rare, usual float32) int {
	isa, n := vectorPart(len(llr))
	switch isa {
	case AVX512:
		twoLevelsAVX512(&llr[0], &bits[0], n, limit, rare, usual)
	case AVX2:
		twoLevelsAVX2(&llr[0], &bits[0], n, limit, rare, usual)
	}
	return n
}

func quantizeVector(llr []float32, g Grid) int {
	mirror := float32(0)
	if g.Mirrored {
		mirror = math.Float32frombits(1 << 31)
	}
	isa, n := vectorPart(len(llr))
	switch isa {
	case AVX512:
		quantizeAVX512(&llr[0], n, g.Step, 1/g.Step, mirror, g.Offset, g.Least, g.Most)
	case AVX2:
		quantizeAVX2(&llr[0], n, g.Step, 1/g.Step, mirror, g.Offset, g.Least, g.Most)
	}
	return n
}

func snapVector(llr []float32, small, large float32) int {
	isa, n := vectorPart(len(llr))
	switch isa {
	case AVX512:
		snapAVX512(&llr[0], n, small, large)
	case AVX2:
		snapAVX2(&llr[0], n, small, large)
	}
	return n
}

func addVector(dst, a, b []float32) int {
	isa, n := vectorPart(len(dst))
	switch isa {
	case AVX512:
		sumAVX512(&dst[0], &a[0], &b[0], n)
	case AVX2:
		sumAVX2(&dst[0], &a[0], &b[0], n)
	}
	return n
}

func parityVector(ext, llr []float32, rows, nodes int) int {
	isa, n := vectorPart(nodes)
	switch isa {
	case AVX512:
		parityChecksAVX512(&ext[0], &llr[0], n, rows, 4*nodes, ParityCertain)
	case AVX2:
		parityChecksAVX2(&ext[0], &llr[0], n, rows, 4*nodes, ParityCertain)
	}
	return n
}

func demapVector(d Demapper, llr, real, imaginary []float32, choices []uint32, bits []uint64) int {
	exact, precision, deviation := 0, float32(1/(d.Sigma*d.Sigma)), float32(1/d.Sigma)
	if d.Exact && d.Levels > 1 {
		exact = 1
	}
	isa, n := vectorPart(len(llr))
	switch isa {
	case AVX512:
		demapAVX512(&llr[0], &real[0], &imaginary[0], &choices[0], &bits[0], n, d.Levels, exact, precision, deviation)
	case AVX2:
		demapAVX2(&llr[0], &real[0], &imaginary[0], &choices[0], &bits[0], n, d.Levels, exact, precision, deviation)
	}
	return n
}

// MultiplyAdds does nothing but float32 multiply-adds for some rounds, and returns
// how many. It gives benchmarks the processor's limit, and does none if portable.
func MultiplyAdds(rounds int) int {
	switch Active() {
	case AVX512:
		multiplyAddsAVX512(rounds)
		return rounds * 12 * 16
	case AVX2:
		multiplyAddsAVX2(rounds)
		return rounds * 12 * 8
	}
	return 0
}

// The kernels below work on buffers that live on the heap anyway, so they come from a table.
var doubleKernels = [...]*doubles{
	Portable: nil,
	AVX2: {
		oddsAVX2, logRatiosAVX2, dualSumAVX2,
		[...]syndromeKernel{Double: syndromeStepDoubleAVX2, Log: syndromeStepLogAVX2, MaxLog: syndromeStepMaxLogAVX2},
		[...]syndromeKernel{Double: syndromeSumsDoubleAVX2, Log: syndromeSumsLogAVX2, MaxLog: syndromeSumsMaxLogAVX2},
		[...]forwardKernel{Double: countForwardDoubleAVX2, Log: countForwardLogAVX2},
		[...]backwardKernel{Double: countBackwardDoubleAVX2, Log: countBackwardLogAVX2},
	},
	AVX512: {
		oddsAVX512, logRatiosAVX512, dualSumAVX512,
		[...]syndromeKernel{Double: syndromeStepDoubleAVX512, Log: syndromeStepLogAVX512, MaxLog: syndromeStepMaxLogAVX512},
		[...]syndromeKernel{Double: syndromeSumsDoubleAVX512, Log: syndromeSumsLogAVX512, MaxLog: syndromeSumsMaxLogAVX512},
		[...]forwardKernel{Double: countForwardDoubleAVX512, Log: countForwardLogAVX512},
		[...]backwardKernel{Double: countBackwardDoubleAVX512, Log: countBackwardLogAVX512},
	},
}
