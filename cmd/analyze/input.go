package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/sisometer/sisometer/internal/llrfile"
	"github.com/sisometer/sisometer/siso"
)

// conventions is the flags that say how a user's files hold LLRs.
type conventions struct{ layout, sign *string }

func addSign(cmd *cobra.Command) *string {
	return choiceFlag(cmd, "llr-sign", "the files' LLRs are log P(0)/P(1), or its opposite as in Sionna", "standard", "opposite")
}

func addConventions(cmd *cobra.Command) conventions {
	return conventions{
		choiceFlag(cmd, "layout", "what a frame is in a table", string(llrfile.Auto), string(llrfile.Rows), string(llrfile.Columns)),
		addSign(cmd),
	}
}

// orient turns LLRs from the files' sign to ours, or back.
func orient(sign string, llr []float64) {
	for i := 0; i < len(llr) && sign == "opposite"; i++ {
		llr[i] = -llr[i]
	}
}

// The names under which a .mat file may hold each kind of frames.
var (
	inputNames     = []string{"llr", "input", "L_ch", "llr_in"}
	appNames       = []string{"app", "L_APP", "llr_out"}
	extrinsicNames = []string{"extrinsic", "ext", "L_E"}
	bitNames       = []string{"bits", "c", "codewords"}
)

// batchValues is about how many values are read at once.
const batchValues = 1 << 14

// input is a file of frames and the buffer for a batch of them.
type input struct {
	*llrfile.Reader
	n      int
	sign   string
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

func (a *app) open(ctx context.Context, path string, n int, c conventions, names []string) (*input, error) {
	bits, stdin := names[0] == bitNames[0], a.stdin
	if path == "-" {
		stdin = interruptible(ctx, stdin)
	}
	r, err := llrfile.Open(path, stdin, llrfile.Options{N: n, Layout: llrfile.Layout(*c.layout), Variables: names, Bits: bits, Warn: a.warn})
	in := &input{Reader: r, n: n, buffer: make([]float64, max(batchValues/n, 64)*n)}
	if !bits {
		in.sign = *c.sign
	}
	return in, err
}

// next returns a batch, in our sign.
func (in *input) next() ([]float64, error) {
	frames, err := in.Read(in.buffer)
	orient(in.sign, in.buffer[:frames*in.n])
	return in.buffer[:frames*in.n], err
}

// locate names the file and the line of a frame of the last batch that could not
// be decoded. Any other error of a decoder is a failure.
func (in *input) locate(err error) error {
	if frame, ok := errors.AsType[*siso.FrameError](err); ok {
		return fmt.Errorf("%s: %s", in.Place(frame.Frame), frame.Reason)
	}
	return failed(err)
}

func (in *input) close() { _ = in.Close() }
