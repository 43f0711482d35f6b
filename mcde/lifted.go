package mcde

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"sync/atomic"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/ensemble"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/run/frames"
)

// lifted is the long code of a protograph: M copies of it, with the copies of each edge permuted at
// random. A step decodes its checks in order, each from the newest messages.
//
// Messages are kept in the order of their variables' copies, so a check's inputs are sums of whole rows.
// Only then are they gathered into the order of its nodes.
type lifted struct {
	ensemble  *ensemble.Ensemble
	copies    int
	seed      uint64
	variables []variable
	checks    []*check
	// rows is the blocks of one variable's copies.
	rows blocks
	// sums and ext serve one check at a time: its inputs, a row for each position, and its outputs.
	sums, ext []float32
	half      halfIteration
	progress
}

// variable is the copies of one variable.
type variable struct {
	role    ensemble.Role
	channel []float32
	// messages has a row for each of its edges.
	messages [][]float32
	// The first ones copies were sent as 1, and the others as 0. sent has those bits, or is nil if ones is 0.
	ones  int
	sent  gf2.Vec
	wrong int64
}

func (e *evolver) newLifted(ctx context.Context, copies int, v variant, seed uint64) (*lifted, error) {
	l := &lifted{ensemble: e.Ensemble, copies: copies, seed: frames.Derive(seed, frames.Graph), rows: blocks{copies, blockBits}}
	for _, role := range e.Ensemble.Roles() {
		l.variables = append(l.variables, variable{role: role, channel: make([]float32, copies)})
	}
	checks, longest := e.Ensemble.Checks(), 0
	_, component := components(e.Ensemble)
	for i, given := range checks {
		c := &check{lifted: l, blocks: newBlocks(copies, len(given.Bits)), bits: given.Bits, component: component[i]}
		if v.exact && given.IsParity() {
			c.component = -1
		}
		for _, at := range given.Bits {
			c.slots = append(c.slots, len(l.variables[at].messages))
			l.variables[at].messages = append(l.variables[at].messages, make([]float32, copies))
		}
		if l.checks, longest = append(l.checks, c), max(longest, len(c.bits)); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	l.sums, l.ext = make([]float32, longest*copies), make([]float32, longest*copies)
	var words *planting
	if v.planted {
		var err error
		if words, err = l.plant(checks); err != nil {
			return nil, err
		}
	}
	return l, e.each(ctx, len(checks))(func(_ *worker, i int) error {
		r := rand.New(rand.NewPCG(l.seed, uint64(i)))
		return l.checks[i].connect(ctx, words.draw(i, r), r)
	})
}

// knownLLR is that of a known bit, on a channel whose own LLRs are finite.
const knownLLR = 100

func (l *lifted) receive(link frames.Link, half halfIteration) error {
	// The fast path for parity checks takes a large input for infinite. Only on the erasure
	// channel is such an output sure to be right.
	half.certain = half.certain && half.Channel == channel.BEC()
	known := []float32{knownLLR}
	if half.Channel == channel.BEC() {
		known[0] = float32(math.Inf(1))
	}
	link.Quantizer.Apply(known)
	l.half = half
	l.resetProgress()
	err := l.eachRow(len(l.variables), func(w *worker, at, block int) {
		v := &l.variables[at]
		llr := of(l.rows, v.channel, block)
		for _, messages := range v.messages {
			clear(of(l.rows, messages, block))
		}
		for i := 0; i < len(llr) && v.role == ensemble.Known; i++ {
			llr[i] = known[0]
		}
		if v.role == ensemble.Sent {
			clear(w.signs)
			copy(w.signs, l.rows.bitsOf(v.sent, block))
			link.Send(llr, w.signs, uint64((at*l.rows.count()+block)*l.rows.size))
		}
	})
	for _, c := range l.checks {
		c.half, c.last = half.over(c, c.blocks, c.sent), Step{}
		c.last.Delta, c.last.Gamma = 1, 1
		if half.Protocol == Graph {
			err = cmp.Or(err, c.fetchChannel())
		}
	}
	return err
}

// eachRow works through the blocks of some variables, or of some positions of a check, on all workers.
// Short rows go to a worker several at a time.
func (l *lifted) eachRow(rows int, body func(w *worker, row, block int)) error {
	count, together := l.rows.count(), max(blockBits/l.copies, 1)
	return l.half.each((rows + together - 1) / together * count)(func(w *worker, task int) error {
		first := task / count * together
		for row := first; row < min(first+together, rows); row++ {
			body(w, row, task%count)
		}
		return nil
	})
}

// sum sets dst to the channel LLRs of some copies, plus all their messages but those of one edge.
func (v *variable) sum(dst []float32, first, skipped int) {
	total := v.channel[first:]
	for slot, messages := range v.messages {
		if slot != skipped {
			kernel.Add(dst, total, messages[first:])
			total = dst
		}
	}
	if len(v.messages) == 1 && skipped == 0 {
		copy(dst, total)
	}
}

// countWrong counts, for each of some variables, the copies whose total LLR is 0 or wrong.
func (l *lifted) countWrong(variables []int) error {
	for _, at := range variables {
		l.variables[at].wrong = 0
	}
	return l.eachRow(len(variables), func(w *worker, row, block int) {
		v, total := &l.variables[variables[row]], w.input[:l.rows.length(block)]
		v.sum(total, block*l.rows.size, 0)
		atomic.AddInt64(&v.wrong, l.half.wrongSums(w, total, of(l.rows, v.messages[0], block), l.rows.bitsOf(v.sent, block)))
	})
}

func (l *lifted) judged() int {
	return l.copies * (len(l.variables) - len(l.ensemble.Having(ensemble.Known)))
}
