package bcjr_test

import (
	"fmt"
	"math"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/code"
)

// In a repetition code, a bit's extrinsic LLR is the sum of the other inputs.
func Example() {
	c, _ := code.Parse("rm:4,1")
	d, _ := bcjr.New(c)
	ext := make([]float64, 8)
	_ = d.Decode(ext, []float64{1, 2, -4, 8, 1, 2, -4, math.Inf(1)})
	fmt.Printf("%.1f\n%.1f\n", ext[:4], ext[4:])
	// Output:
	// [6.0 5.0 11.0 -1.0]
	// [+Inf +Inf +Inf -1.0]
}
