package mcde

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sisometer/sisometer/ensemble"
)

// A chain decodes as a wave from its ends. Behind the wave there is nothing left to correct, and ahead
// of it the messages have stopped changing, so a step skips the checks in both places.

// progress follows the loss of each check of a protograph: the information that it lacks, one minus its 1-GMI.
type progress struct {
	chain bool
	// neighbours has, for each check, those that share a variable with it, and itself.
	neighbours [][]int
	// seen has, for each check, the loss of its neighbours when it was last decoded.
	seen []float64
	// totals has the loss of all the checks after each step.
	totals []float64
}

func (l *lifted) resetProgress() {
	p := &l.progress
	p.chain, p.seen, p.totals = l.ensemble.IsChain(), make([]float64, len(l.checks)), nil
	if p.neighbours != nil || !p.chain {
		return
	}
	on := make([][]int, len(l.variables))
	for i, c := range l.checks {
		for _, v := range c.bits {
			on[v] = append(on[v], i)
		}
	}
	for _, c := range l.checks {
		var near []int
		for _, v := range c.bits {
			near = append(near, on[v]...)
		}
		slices.Sort(near)
		p.neighbours = append(p.neighbours, slices.Clone(slices.Compact(near)))
	}
}

// lossAround returns the loss of a check's neighbours, and whether any of their variables is wrong.
func (l *lifted) lossAround(check int) (loss float64, wrong bool) {
	for _, i := range l.neighbours[check] {
		loss += 1 - l.checks[i].last.GMI
		wrong = wrong || slices.ContainsFunc(l.checks[i].bits, func(v int) bool { return l.variables[v].wrong > 0 })
	}
	return loss, wrong
}

// A check is idle while the loss around it has moved by under idleShare of the greatest such
// move. It is decoded at every idleSteps-th step all the same, so skipping it can only delay it.
const (
	idleShare = 0.02
	idleSteps = 8
)

// due returns the test of whether step h decodes a check, to be asked once for each, in order.
func (l *lifted) due(h int) func(check int) bool {
	if !l.chain {
		return func(int) bool { return true }
	}
	greatest := 0.0
	for i := range l.checks {
		if loss, wrong := l.lossAround(i); wrong {
			greatest = max(greatest, math.Abs(loss-l.seen[i]))
		}
	}
	return func(i int) bool {
		loss, wrong := l.lossAround(i)
		if h > 0 && (!wrong || h%idleSteps != 0 && math.Abs(loss-l.seen[i]) <= idleShare*greatest) {
			return false
		}
		l.seen[i] = loss
		return true
	}
}

// advance decodes each check that is due. The step has the mean 1-GMI over all edges, and the
// (δ,γ) of the check that has the lowest, among those that the user's decoder works on.
func (l *lifted) advance(trajectory []Step) (step Step, err error) {
	h, touched := len(trajectory), make([]bool, len(l.variables))
	due, total := l.due(h), 0.0
	var worst *check
	for i, c := range l.checks {
		if due(i) {
			if err := c.update(h, i); err != nil {
				return step, err
			}
			for _, v := range c.bits {
				touched[v] = l.variables[v].role != ensemble.Known
			}
		}
		step.GMI, total = step.GMI+c.last.GMI*float64(len(c.bits)), total+1-c.last.GMI
		if worst == nil || (worst.component < 0) == (c.component < 0) && c.last.GMI < worst.last.GMI || worst.component < 0 && c.component >= 0 {
			worst = c
		}
	}
	l.totals = append(l.totals, total)
	step.GMI, step.Params, step.Capped = step.GMI/float64(l.ensemble.Edges()), worst.last.Params, worst.last.Capped
	var changed []int
	for v := range touched {
		if touched[v] {
			changed = append(changed, v)
		}
	}
	err = l.countWrong(changed)
	for _, v := range l.variables {
		step.Wrong += int(v.wrong)
	}
	return step, err
}

// stalled holds the gain of all the checks against the loss of the worst one alone. A wave gains as
// much in a long chain as in a short one, so its speed decides, and the length does not.
func (l *lifted) stalled([]Step) bool {
	span, worst := window, 0.0
	if l.chain {
		span *= 2
	}
	if len(l.totals) < 2*span {
		return false
	}
	for _, c := range l.checks {
		worst = max(worst, 1-c.last.GMI)
	}
	last := l.totals[len(l.totals)-2*span:]
	return floats.Sum(last[:span])-floats.Sum(last[span:]) <= leastProgress*float64(span)*worst
}

func (l *lifted) errorRates() []float64 {
	if !l.chain {
		return nil
	}
	rates, counts := make([]float64, len(l.checks)), make([]float64, len(l.checks))
	for at, position := range l.ensemble.Positions() {
		if v := &l.variables[at]; v.role != ensemble.Known {
			rates[position], counts[position] = rates[position]+float64(v.wrong), counts[position]+float64(l.copies)
		}
	}
	floats.Div(rates, counts)
	return rates
}
