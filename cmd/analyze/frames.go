package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sisometer/sisometer/internal/llrfile"
	"github.com/sisometer/sisometer/internal/matfile"
	"github.com/sisometer/sisometer/internal/vectors"
	"github.com/sisometer/sisometer/mc"
)

func (a *app) frames() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "frames",
		Short: "Export test vectors: bits, channel LLRs and exact APP",
		Long: `Export seeded frames: the sent bits, the channel LLRs and the exact a-posteriori
LLRs. They are the frames that the experiments use for the same code, seed and
Eb/N0.

The ending of --out gives the format: .txt, .csv, .npy or .mat. NAME.npy becomes
NAME-bits.npy, NAME-llr.npy and NAME-app.npy, with a frame in each row, and so do
text and CSV. NAME.mat is one file with the variables bits, llr and app, and a
frame in each column. --out - prints the channel LLRs alone.`,
		Example: `  analyze frames --code hamming:7,4 --frames 1000 --out vectors.npy
  analyze frames --ebn0 3 --out vectors.mat
  analyze frames --first 4711 --frames 1 --out - | analyze decode -`,
		Args: noArguments,
	}
	s := a.addSubject(cmd, "rm:32,26", "")
	ebn0 := pointsFlag(cmd, "ebn0", "2", "one Eb/N0, in dB")
	count := countFlag(cmd, "frames", 100, 1, 1e10, "the number of frames")
	first := countFlag(cmd, "first", 0, 0, mc.MaxFrames, "the number of the first frame")
	seed := cmd.Flags().Uint64("seed", 1, "the `seed` of all randomness")
	noAPP := cmd.Flags().Bool("no-app", false, "leave out the exact APP, for a code whose trellis is too large")
	sign := addSign(cmd)
	out := cmd.Flags().String("out", "frames.txt", "the `name` of the files")
	format := choiceFlag(cmd, "format", "the format, if not what the ending of --out says", "text", "csv", "npy", "mat")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, err := s.code()
		if err == nil {
			err = mc.Plan{EbN0: *ebn0, Frames: *count}.Check()
		}
		if err != nil {
			return err
		}
		if len(*ebn0) != 1 {
			return fmt.Errorf("--ebn0 has %d points; frames takes one", len(*ebn0))
		}
		endings := map[string]string{"text": ".txt", "csv": ".csv", "npy": ".npy", "mat": ".mat"}
		if ending := strings.ToLower(filepath.Ext(*out)); !cmd.Flags().Changed("format") && slices.Contains([]string{".csv", ".npy", ".mat"}, ending) {
			*format = ending[1:]
		} else if *out != "-" && (ending == "" || !cmd.Flags().Changed("out")) {
			*out = strings.TrimSuffix(*out, ending) + endings[*format]
		}
		kinds := []vectors.Kind{vectors.Bits, vectors.LLR, vectors.APP}
		if *out == "-" {
			kinds = kinds[1:2]
		} else if *noAPP {
			kinds = kinds[:2]
		}
		set, err := vectors.New(c, (*ebn0)[0], *seed, *first, *count, slices.Contains(kinds, vectors.APP))
		if err != nil {
			return fmt.Errorf("%w; or leave the APP out with --no-app", err)
		}
		if *format == "mat" && *count*int64(c.N()) > matfile.MaxValues/2 {
			return fmt.Errorf("--frames %d is too many for .mat; use at most %d, or .npy", *count, matfile.MaxValues/2/c.N())
		}
		if err := writable("out", *out); err != nil {
			return err
		}
		if *count == int64(c.N()) {
			a.warn("with as many frames as bits, reading these files back needs --layout (columns for .mat, and else rows)")
		}
		return failed(a.export(cmd.Context(), exporter{set, c.N(), *count, *format, *sign}, *out, kinds))
	}
	return cmd
}

type exporter struct {
	set          *vectors.Set
	n            int
	frames       int64
	format, sign string
}

func (a *app) export(ctx context.Context, e exporter, out string, kinds []vectors.Kind) error {
	files := [][]vectors.Kind{kinds}
	if e.format != "mat" {
		files = slices.Collect(slices.Chunk(kinds, 1))
	}
	for _, contents := range files {
		path := out
		if len(files) > 1 {
			path = suffixed(out, string(contents[0]))
		}
		if err := a.stream(path, func(w io.Writer) error { return e.write(ctx, w, contents) }); err != nil {
			return err
		}
		if path != "-" {
			a.say("wrote %s", path)
		}
	}
	return nil
}

func (e exporter) write(ctx context.Context, w io.Writer, kinds []vectors.Kind) (err error) {
	if e.format == "mat" {
		err = matfile.WriteHeader(w)
	}
	for _, kind := range kinds {
		switch e.format {
		case "mat":
			err = errors.Join(err, matfile.StartMatrix(w, string(kind), e.n, int(e.frames)))
		case "npy":
			err = llrfile.StartNumPy(w, e.frames, e.n)
		}
		if err != nil {
			return err
		}
		var data []byte
		err = e.set.Each(ctx, kind, func(values []float64) error {
			if kind != vectors.Bits {
				orient(e.sign, values)
			}
			if separator, text := separators[e.format]; text {
				data = llrfile.AppendText(data[:0], values, e.n, separator)
			} else {
				data = llrfile.AppendBinary(data[:0], values)
			}
			_, err := w.Write(data)
			return err
		})
	}
	return err
}

var separators = map[string]byte{"text": ' ', "csv": ','}
