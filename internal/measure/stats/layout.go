package stats

import (
	"math"
	"unsafe"
)

// An experiment keeps its sums in a []float64, which the runner adds up and saves. It
// names them with a struct whose fields are all float64, or arrays and structs of
// them. The order of those fields is the saved format, and must never change.

// Size returns the number of sums in a T.
func Size[T any]() int {
	var t T
	return int(unsafe.Sizeof(t) / 8)
}

// Views returns the first sums as n values of T. Writing to those writes the sums.
func Views[T any](sums []float64, n int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(sums[:n*Size[T]():len(sums)]))), n)
}

// View returns the first sums as a T.
func View[T any](sums []float64) *T { return &Views[T](sums, 1)[0] }

// Least returns a function that finds the least count among n values of T. An
// experiment gives it to the runner, to stop when every decoder has enough errors.
func Least[T any](n int, count func(*T) float64) func(sums []float64) float64 {
	return func(sums []float64) float64 {
		least, views := math.Inf(1), Views[T](sums, n)
		for i := range views {
			least = min(least, count(&views[i]))
		}
		return least
	}
}
