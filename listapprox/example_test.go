package listapprox_test

import (
	"fmt"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/listapprox"
)

// The list is 000 and 110, so the last bit has no competitor.
func ExampleNewMax() {
	c, _ := code.Parse("spc:3")
	d, _ := listapprox.NewMax(c, 2)
	ext := make([]float64, 3)
	_ = d.Decode(ext, []float64{1, 2, 3})
	fmt.Printf("%.2f\n", ext)
	// Output: [2.00 1.00 +Inf]
}

// With the whole code in its list, list-sum is exact.
func ExampleNewSum() {
	c, _ := code.Parse("spc:3")
	d, _ := listapprox.NewSum(c, 4)
	ext := make([]float32, 3)
	_ = d.Decode32(ext, []float32{1, -2, 3})
	fmt.Printf("%.3f\n", ext)
	// Output: [-1.693 0.891 -0.735]
}
