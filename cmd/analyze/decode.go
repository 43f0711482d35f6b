package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/bank"
	"github.com/sisometer/sisometer/internal/llrfile"
	"github.com/sisometer/sisometer/siso"
	"github.com/sisometer/sisometer/tables"
	"github.com/sisometer/sisometer/validate"
)

func (a *app) decode() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "decode FILE",
		Short: "Decode the LLRs in a file",
		Long: `Decode frames of LLRs, in double precision, and print a frame on each line. FILE
is text, CSV, .npy or .mat (FILE.mat:NAME picks a variable), or - for standard
input. Inputs of 0 and of inf or -inf are fine.

--output block prints P(the decision is wrong), then P(the sent word is not in
the list). --output bits prints the signs of the a-posteriori LLRs.`,
		Example: `  echo "1.2 -0.3 2.5 0.8 1.9 -inf 0.4" | analyze decode --code hamming:7,4 --decoder bcjr -
  analyze decode llr.npy --output extrinsic --out extrinsic.txt
  analyze decode llr.mat --code drm:64,42 --output block`,
		Args: oneArgument("a file of LLRs, or - for standard input"),
	}
	s := a.addSubject(cmd, "rm:32,26", "so-scl:4")
	what := choiceFlag(cmd, "output", "what to print", "app", "extrinsic", "bits", "block")
	files, o := addConventions(cmd), addOutput(cmd, []string{"text", "csv", "json"})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, specs, err := s.load()
		if err = cmp.Or(err, o.check(), spare(o.out, args[0], s.codeName)); err != nil {
			return err
		}
		if len(specs) > 1 {
			return fmt.Errorf("--decoder %s names %d decoders; decode takes one", s.decoderNames, len(specs))
		}
		b, err := bank.New(cmd.Context(), c, specs)
		if err != nil {
			return err
		}
		defer func() { _ = b.Close() }()
		if *what == "block" {
			if err := b.PrepareBlocks(false); err != nil {
				return err
			}
		}
		in, err := a.open(cmd.Context(), args[0], c.N(), files, inputNames)
		if err != nil {
			return err
		}
		defer in.close()
		d := decoding{app: a, code: c, bank: b, in: in, what: *what}
		return a.stream(o.out, func(w io.Writer) error {
			if *o.format == "json" {
				return d.writeJSON(cmd, w, specs[0].Name)
			}
			return d.each(cmd.Context(), func(values []float64, width int) error {
				_, err := w.Write(llrfile.AppendText(nil, values, width, separators[*o.format]))
				return err
			})
		})
	}
	return cmd
}

type decoding struct {
	*app
	code *code.Code
	bank *bank.Bank
	in   *input
	what string
}

// each decodes the file, and gives write each batch of results.
func (d decoding) each(ctx context.Context, write func(values []float64, width int) error) error {
	for first := true; ctx.Err() == nil; first = false {
		llr, err := d.in.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if first {
			for _, f := range validate.CheckInput(d.code, llr, nil) {
				d.warn(fmt.Sprintf("%s: %s: %s", d.in.Name, f.Mistake, f.Detail))
			}
		}
		values, err := d.batch(llr)
		if err != nil {
			return d.in.locate(err)
		}
		if err := write(values, len(values)*d.code.N()/len(llr)); err != nil {
			return failed(err)
		}
	}
	return failed(errors.New("interrupted"))
}

func (d decoding) batch(llr []float64) (values []float64, err error) {
	if d.what == "block" {
		decisions, _, err := bank.Blocks(d.bank, 0, llr)
		for _, x := range decisions {
			values = append(values, x.Wrong, x.NotInList)
		}
		return values, err
	}
	values = make([]float64, len(llr))
	err = d.bank.DecodeWide(0, values, llr)
	for i := 0; i < len(llr) && d.what != "extrinsic"; i++ {
		values[i] = siso.APP(llr[i], values[i])
	}
	if d.what != "bits" {
		orient(d.in.sign, values)
		return values, err
	}
	for i, app := range values {
		if values[i] = 0; app < 0 {
			values[i] = 1
		}
	}
	return values, err
}

var notJSON = regexp.MustCompile(`-?inf|NaN`)

// writeJSON streams a row for each frame, with its values as an array.
func (d decoding) writeJSON(cmd *cobra.Command, w io.Writer, decoder string) error {
	settings := slices.Concat(tables.Row{tables.Text("code", d.code.Name()), tables.Text("output", d.what)}, provenance(cmd))
	text, frame := fmt.Appendf(nil, "{\n  \"schema\": 1,\n  \"command\": \"decode\",\n  \"settings\": %s,\n  \"rows\": [", settings.JSON()), 0
	err := d.each(cmd.Context(), func(values []float64, width int) error {
		for line := range bytes.Lines(llrfile.AppendText(nil, values, width, ',')) {
			if frame > 0 {
				text = append(text, ',')
			}
			head := tables.Row{tables.Text("decoder", decoder), tables.Int("frame", frame)}.JSON()
			text = fmt.Appendf(text, "\n    %s, %q: [%s]}", head[:len(head)-1], d.what, notJSON.ReplaceAll(bytes.TrimSpace(line), []byte(`"$0"`)))
			frame++
		}
		_, err := w.Write(text)
		text = text[:0]
		return err
	})
	if err == nil {
		_, err = io.WriteString(w, "\n  ]\n}\n")
	}
	return err
}
