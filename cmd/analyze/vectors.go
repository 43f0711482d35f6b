package main

import (
	"cmp"
	"context"
	"io"

	"gonum.org/v1/gonum/floats"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/files/arrays"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/run/frames"
	"github.com/sisometer/sisometer/siso"
)

// vectors makes test vectors: the frames of an experiment, with their exact a-posteriori LLRs.
type vectors struct {
	code        *code.Code
	link        frames.Link
	first, stop int64
	files       conventions
	exact       *bcjr.Decoder // nil if the APP is not wanted
}

// fixedPoint reports whether the files hold whole numbers of steps.
func (v vectors) fixedPoint() bool { return *v.files.lsb != 0 || v.files.words.Base != 0 }

// each visits one part of the frames, "bits", "llr" or "app", some whole frames at a time
// and as the file holds them. The APP is that of the LLRs after any rounding.
func (v vectors) each(ctx context.Context, part string, visit func(values []float64) error) (err error) {
	const batch = 256
	n, source := v.code.N(), frames.New(frames.NewEncoder(v.code), batch)
	all, ext := make([]float64, batch*n), make([]float64, batch*n)
	for start := v.first / batch * batch; start < v.stop && err == nil; start += batch {
		source.Fill(v.link, start, batch)
		kernel.Convert(all, source.LLR)
		from := int(max(v.first-start, 0)) * n
		values := all[from : int(min(v.stop-start, batch))*n]
		v.files.toFile(values, v.fixedPoint())
		switch part {
		case "bits":
			for i := range values {
				values[i] = float64(source.Sent.Bit(from + i))
			}
		case "app":
			floats.Scale(v.files.unit(), values)
			err = v.exact.Decode(ext[:len(values)], values)
			for i, x := range values {
				values[i] = siso.APP(x, ext[i])
			}
			v.files.toFile(values, v.files.words.Base != 0)
		}
		if err = cmp.Or(context.Cause(ctx), err); err == nil {
			err = visit(values)
		}
	}
	return err
}

// write writes some parts of the frames to one file.
func (v vectors) write(ctx context.Context, out io.Writer, format arrays.Format, parts []string) (err error) {
	w := &arrays.Writer{Out: out, Format: format}
	for _, part := range parts {
		if part != "bits" {
			w.Words = v.files.words.Words
		}
		if err = w.Start(part, v.stop-v.first, v.code.N()); err == nil {
			err = v.each(ctx, part, w.Write)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
