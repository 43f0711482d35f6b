package gmistream

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/internal/run/state"
)

// Pilot holds the first frames of several populations that share their bits.
type Pilot struct {
	length int
	base   []float32
	sent   gf2.Vec
	ext    [][]float32
}

// Keep copies in a batch, whose first frame has the given number and is aligned.
func (p *Pilot) Keep(first int64, base []float32, ext [][]float32, sent gf2.Vec) {
	at := int(first) * p.length
	copy(p.base[at:], base)
	copy(p.sent[at/64:], sent)
	for i := range ext {
		copy(p.ext[i][at:], ext[i])
	}
}

// Prepare runs or recalls the pilot of a point, and returns a meter for each
// population. Since the sums depend on the nodes, it adds those to the point's
// key. fill returns the work that keeps frames in the pilot.
func Prepare(ctx context.Context, s *runner.Session, point *runner.Point, length, populations int, fill func(*Pilot) runner.Work) ([]Meter, error) {
	frames := min(point.Frames, PilotFrames(length))
	whole := frames < PilotFrames(length)
	lists, err := s.Memo(fmt.Sprintf("%s pilot %d", point.Key, frames), runner.Everyone, func() ([][]float64, error) {
		bits := int(frames) * length
		p := &Pilot{length: length, base: make([]float32, bits), sent: gf2.NewVec(bits), ext: make([][]float32, populations)}
		for i := range p.ext {
			p.ext[i] = make([]float32, bits)
		}
		work, lists := fill(p), make([][]float64, populations)
		err := runner.Each(s.Workers, int((frames+point.Chunk-1)/point.Chunk), func(worker, c int) error {
			first := int64(c) * point.Chunk
			return work(ctx, worker, first, int(min(point.Chunk, frames-first)), nil)
		})
		if err != nil {
			return nil, err
		}
		return lists, runner.Each(s.Workers, populations, func(_, i int) error {
			for _, node := range Nodes(p.base, p.ext[i], p.sent, whole) {
				lists[i] = append(lists[i], node.Delta, node.Gamma)
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	meters, spelled := make([]Meter, len(lists)), make([]string, len(lists))
	for i, list := range lists {
		spelled[i] = "[" + state.Spell(list...) + "]"
		var nodes []gmi.Params
		for ; len(list) >= 2; list = list[2:] {
			nodes = append(nodes, gmi.Params{Delta: list[0], Gamma: list[1]})
		}
		meters[i] = New(nodes, length, point.Frames)
	}
	point.Key += " nodes " + state.Checksum("["+strings.Join(spelled, " ")+"] "+strconv.FormatBool(whole))
	return meters, nil
}

// Layout returns where each meter's or pair's sums start when they follow those at offset,
// and where the last one's end.
func Layout[T interface{ Size() int }](meters []T, offset int) (starts []int, end int) {
	for _, m := range meters {
		starts, offset = append(starts, offset), offset+m.Size()
	}
	return starts, offset
}
