package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/sisometer/sisometer/internal/files/arrays"
	"github.com/sisometer/sisometer/internal/files/text"
	"github.com/sisometer/sisometer/siso"
)

// conventions is the flags that say how a user's files hold LLRs.
type conventions struct {
	layout, sign *string
	words        *words
	// lsb is the LLR that a 1 in a file stands for, or 0 if the files hold LLRs as they are.
	lsb *float64
}

// words is the value of --words.
type words struct{ text.Words }

func (*words) Type() string { return "form" }

func (w *words) Set(name string) (err error) {
	w.Words, err = text.ParseWords(name)
	return err
}

// addConventions adds the flags. A command that only writes has no use for a layout.
func addConventions(cmd *cobra.Command, reads bool) conventions {
	c := conventions{words: new(words)}
	if reads {
		c.layout = choiceFlag(cmd, "layout", "what a frame is in a table", string(arrays.Auto), string(arrays.Rows), string(arrays.Columns))
	}
	c.sign = choiceFlag(cmd, "llr-sign", "the files' LLRs are log P(0)/P(1), or its opposite as in Sionna", "standard", "opposite")
	c.lsb = cmd.Flags().Float64("lsb", 0, "the files hold LLRs in units of this `step`, as a fixed-point decoder does")
	cmd.Flags().Var(c.words, "words", "text files of LLRs hold two's-complement words, as Verilog saves them: hex:BITS or bin:BITS")
	complete(cmd, "words", "hex:8", "bin:8")
	return c
}

func (c conventions) check(cmd *cobra.Command) error {
	if cmd.Flags().Changed("lsb") && !(*c.lsb >= 1e-12 && *c.lsb <= 1e12) {
		return fmt.Errorf("--lsb %v is impossible; use a positive step, such as 0.25", *c.lsb)
	}
	return nil
}

// unit returns the LLR, in our sign, that a 1 in a file stands for.
func (c conventions) unit() float64 {
	if *c.sign == "opposite" {
		return -cmp.Or(*c.lsb, 1)
	}
	return cmp.Or(*c.lsb, 1)
}

// saturation returns the greatest LLR that the declared words hold, or 0.
func (c conventions) saturation() float64 {
	if c.words.Base == 0 {
		return 0
	}
	return c.words.Largest() * math.Abs(c.unit())
}

// toFile turns LLRs into the values of a file. With whole set they are rounded to whole
// steps, and saturated if they must fit words.
func (c conventions) toFile(llr []float64, whole bool) {
	for i := range llr {
		if llr[i] /= c.unit(); whole {
			llr[i] = math.Round(llr[i])
		}
		if whole && c.words.Base != 0 {
			llr[i] = min(max(llr[i], -c.words.Largest()), c.words.Largest())
		}
	}
}

// content is a kind of frames, by the names that it may have in a file of several arrays.
type content []string

var (
	inputLLRs     = content{"llr", "input", "L_ch", "llr_in"}
	appLLRs       = content{"app", "L_APP", "llr_out"}
	extrinsicLLRs = content{"extrinsic", "ext", "L_E"}
	sentBits      = content{"bits", "c", "codewords"}
)

// batchValues is about how many values are read at once.
const batchValues = 1 << 14

// input is a file of frames and the buffer for a batch of them.
type input struct {
	*arrays.Frames
	file   *arrays.File
	n      int
	unit   float64
	buffer []float64
}

// interruptible returns a reader whose Read ends with ctx, even if in is idle.
func interruptible(ctx context.Context, in io.Reader) io.Reader {
	r, w := io.Pipe()
	context.AfterFunc(ctx, func() { w.CloseWithError(context.Cause(ctx)) })
	go func() {
		_, err := io.Copy(w, in)
		w.CloseWithError(err)
	}()
	return r
}

// unlessInterrupted returns what work does, unless that takes more than a moment after the
// context has ended. work is then left to the end of the process, so it must not write anything.
func unlessInterrupted[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return result, err
	case <-time.After(200 * time.Millisecond):
		return none, failed(errors.New("interrupted"))
	}
}

// open opens a file of frames of n values, or standard input for -.
func (a *app) open(ctx context.Context, path string, n int, c conventions, names content) (*input, error) {
	in := &input{n: n, unit: 1, buffer: make([]float64, max(batchValues/n, 64)*n)}
	o := arrays.Options{
		Options: text.Options{N: n, Bits: names[0] == sentBits[0], Warn: a.warn}, Layout: arrays.Layout(*c.layout),
		Names: names, Others: slices.Concat(inputLLRs, appLLRs, extrinsicLLRs, sentBits),
	}
	if !o.Bits {
		in.unit, o.Words = c.unit(), c.words.Words
	}
	return unlessInterrupted(ctx, func() (_ *input, err error) {
		if path == "-" {
			in.file, err = arrays.New("standard input", interruptible(ctx, a.stdin))
		} else {
			in.file, err = arrays.Open(path)
		}
		if err != nil {
			return nil, err
		}
		if in.Frames, err = in.file.Frames(o); err != nil {
			in.close()
		}
		return in, err
	})
}

// next returns a batch, as LLRs in our sign.
func (in *input) next() ([]float64, error) {
	frames, err := in.Read(in.buffer)
	batch := in.buffer[:frames*in.n]
	for i := 0; i < len(batch) && in.unit != 1; i++ {
		batch[i] *= in.unit
	}
	return batch, err
}

// appendBits appends the last batch, which must be bits.
func (in *input) appendBits(dst []byte, batch []float64) ([]byte, error) {
	for i, x := range batch {
		if x != 0 && x != 1 {
			return nil, fmt.Errorf("%s: bit %d is %v; give the sent bits as 0 and 1", in.Place(i/in.n), i%in.n, x)
		}
		dst = append(dst, byte(x))
	}
	return dst, nil
}

// locate names the file and the line of a frame of the last batch that could not
// be decoded. Any other error of a decoder is a failure.
func (in *input) locate(err error) error {
	if frame, ok := errors.AsType[*siso.FrameError](err); ok {
		return fmt.Errorf("%s: %s", in.Place(frame.Frame), frame.Reason)
	}
	return failed(err)
}

func (in *input) close() { _ = in.file.Close() }
