package runner

import (
	"slices"

	"github.com/sisometer/sisometer/internal/run/state"
)

// Sums is the outcome of some frames.
type Sums struct {
	Frames int64
	Values []float64
	// Lists has the most notable cases, as [Notable] keeps them.
	Lists [][]float64
}

// Kept is the number of notable cases that each group keeps.
const Kept = 5

// Notable sorts cases and keeps the first few of each group. A case starts with
// its group, and the rest of it is compared in turn, least first.
func Notable(cases [][]float64) [][]float64 {
	slices.SortFunc(cases, slices.Compare)
	var kept [][]float64
	for _, c := range cases {
		if n := len(kept); n < Kept || kept[n-Kept][0] != c[0] {
			kept = append(kept, c)
		}
	}
	return kept
}

// tally is Sums held exactly.
type tally struct {
	Frames int64
	Values []state.Number
	Lists  [][]float64
}

func (t *tally) add(other tally) {
	t.Frames += other.Frames
	for i, x := range other.Values {
		if i == len(t.Values) {
			t.Values = append(t.Values, state.Number{})
		}
		t.Values[i] = t.Values[i].Plus(x)
	}
	if len(other.Lists) > 0 {
		t.Lists = Notable(slices.Concat(t.Lists, other.Lists))
	}
}

func (t tally) sums(size int) Sums {
	s := Sums{Frames: t.Frames, Values: make([]float64, size), Lists: t.Lists}
	copy(s.Values, state.Floats(t.Values))
	return s
}

func tallyOf(r state.Record) tally {
	t := tally{Frames: r.Frames, Values: r.Sums}
	for _, list := range r.Lists {
		t.Lists = append(t.Lists, state.Floats(list))
	}
	return t
}

func (t tally) record(key string, from, to int64) state.Record {
	r := state.Record{Key: key, From: from, To: to, Frames: t.Frames, Sums: t.Values}
	for _, list := range t.Lists {
		r.Lists = append(r.Lists, state.Numbers(list))
	}
	return r
}
