package precision

import (
	"fmt"
	"math"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/siso"
)

// certain is the magnitude from which an input LLR counts as infinite.
const certain = 1e30

// extremes lets the log-domain tier decode infinite LLRs, without ever computing
// Inf − Inf. It replaces each by a finite stand-in that is large enough to act as
// infinity does.
//
// No finite output of a frame exceeds a bound: the sum of its finite inputs' sizes,
// plus 2N, plus a margin of 400. The stand-in is three times that bound. A word that
// contradicts it is then so improbable that it underflows beside any other word. An
// output past 1.5 times the bound can only come from a stand-in, and becomes infinite.
type extremes struct {
	bound  [64]float64 // of the finite outputs, for each lane
	checks gf2.Matrix
}

// tame checks a frame and replaces its infinite LLRs.
func tame[R Float](e *extremes, c *code.Code, frame []R, lane, index int) error {
	bound, anyCertain := float64(2*len(frame)+400), false
	for j, x := range frame {
		switch size := math.Abs(float64(x)); {
		case size < certain:
			bound += size
		case size >= certain:
			anyCertain = true
		default:
			return &siso.FrameError{Frame: index, Reason: fmt.Sprintf("the LLR of bit %d is NaN; use 0 for a bit that is unknown", j)}
		}
	}
	e.bound[lane] = bound
	if !anyCertain {
		return nil
	}
	if e.checks == nil {
		e.checks = gf2.PackRows(c.ParityCheck())
	}
	if !satisfiable(e.checks, frame) {
		return &siso.FrameError{Frame: index, Reason: "no codeword of " + c.Name() + " agrees with its infinite LLRs; make the doubtful ones finite"}
	}
	for j, x := range frame {
		frame[j] = min(max(x, R(-3*bound)), R(3*bound))
	}
	return nil
}

// satisfiable reports whether some codeword agrees with the certain bits. It
// reduces the checks on the other bits, with the syndrome as a last column.
func satisfiable[R Float](checks gf2.Matrix, frame []R) bool {
	n := len(frame)
	open, ones := gf2.NewVec(n), gf2.NewVec(n)
	for j, x := range frame {
		if x <= -certain {
			ones.Flip(j)
		} else if x < certain {
			open.Flip(j)
		}
	}
	system := make(gf2.Matrix, len(checks))
	for i, check := range checks {
		system[i] = gf2.NewVec(n + 1)
		for w := range check {
			system[i][w] = check[w] & open[w]
		}
		system[i].Put(n, 1, uint64(check.Dot(ones)))
	}
	_, pivots := system.Reduce()
	return len(pivots) == 0 || pivots[len(pivots)-1] < n
}

// restore turns the outputs that stand for infinity into it.
func restore[R Float](e *extremes, frame []R, lane int) {
	for j, x := range frame {
		if math.Abs(float64(x)) > 1.5*e.bound[lane] {
			frame[j] = R(math.Copysign(math.Inf(1), float64(x)))
		}
	}
}
