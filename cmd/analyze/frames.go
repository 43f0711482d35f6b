package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/internal/files/arrays"
	"github.com/sisometer/sisometer/internal/files/mat"
	"github.com/sisometer/sisometer/internal/files/output"
	"github.com/sisometer/sisometer/internal/run/frames"
	"github.com/sisometer/sisometer/mc"
)

func (a *app) frames() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "frames",
		Short: "Export test vectors: bits, channel LLRs and exact APP",
		Long: `Export seeded frames: the sent bits, the channel LLRs and the exact a-posteriori
LLRs. They are the frames that the experiments use for the same code, seed,
channel and point.

The ending of --out gives the format: .txt, .csv, .npy or .mat. NAME.npy becomes
NAME-bits.npy, NAME-llr.npy and NAME-app.npy, with a frame in each row, and so do
text and CSV. NAME.mat is one file with the variables bits, llr and app, and a
frame in each column. --out - prints the channel LLRs alone, and so does a pipe,
unless the format is mat.

With --lsb, the channel LLRs are rounded to whole steps, and the APP is that of the
rounded ones. With --words, both are also saturated, and written a word on each
line for Verilog's $readmemh or $readmemb.`,
		Example: `  analyze frames --code hamming:7,4 --frames 1000 --out vectors.npy
  analyze frames --ebn0 3 --out vectors.mat
  analyze frames --code spc:6 --lsb 0.25 --words hex:8 --out vectors.mem
  analyze frames --first 4711 --frames 1 --out - | analyze decode -`,
		Args: noArguments,
	}
	s := a.addSubject(cmd, "rm:32,26", "")
	plain, standard := 0.0, "standard" // the flags for files describe the output here, so a record is read as it is
	link := a.addLink(cmd, "2", &conventions{sign: &standard, words: new(words), lsb: &plain})
	count := countFlag(cmd, "frames", 100, 1, 1e10, "the number of frames")
	first := countFlag(cmd, "first", 0, 0, mc.MaxFrames, "the number of the first frame")
	seed := cmd.Flags().Uint64("seed", 1, "the `seed` of all randomness")
	noAPP := cmd.Flags().Bool("no-app", false, "leave out the exact APP, for a code that has no exact decoder")
	files := addConventions(cmd, false)
	out := cmd.Flags().String("out", "frames.txt", "the `name` of the files")
	format := choiceFlag(cmd, "format", "the format, if not what the ending of --out says", "text", "csv", "npy", "mat")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, err := s.code()
		if err = cmp.Or(err, files.check(cmd), link.loadChannel(cmd.Context(), "llr-sign", "lsb", "words")); err != nil {
			return err
		}
		plan := mc.Plan{Frames: *count, Channel: link.model, Quantizer: link.quantizers.orNone()[0], Options: mc.Options{Seed: *seed}}
		if plan.EbN0, _, err = link.points(c.Rate(), 26.0/32); err == nil {
			err = plan.Check()
		}
		if err != nil {
			return err
		} else if len(plan.EbN0) != 1 || len(link.quantizers) > 1 {
			return fmt.Errorf("there are %d points and %d word lengths; frames takes one of each", len(plan.EbN0), len(link.quantizers.orNone()))
		}
		endings := map[string]string{"text": ".txt", "csv": ".csv", "npy": ".npy", "mat": ".mat"}
		if ending := strings.ToLower(filepath.Ext(*out)); !cmd.Flags().Changed("format") && slices.Contains([]string{".csv", ".npy", ".mat"}, ending) {
			*format = ending[1:]
		} else if !isStandard(*out) && !output.InPlace(*out) && (ending == "" || !cmd.Flags().Changed("out")) {
			*out = strings.TrimSuffix(*out, ending) + endings[*format]
		}
		switch {
		case *format == "mat" && *count*int64(c.N()) > mat.MaxValues/2:
			return fmt.Errorf("--frames %d is too many for .mat; use at most %d, or .npy", *count, mat.MaxValues/2/c.N())
		case *format != "text" && files.words.Base != 0:
			return fmt.Errorf("--words %v is a form of text, and the format is %s; leave one out", files.words, *format)
		}

		v := vectors{code: c, link: frames.LinkAt(plan, 0, c.Rate()), first: *first, stop: *first + *count, files: files}
		parts := []string{"bits", "llr", "app"}
		if isStandard(*out) || output.InPlace(*out) && *format != "mat" {
			parts = parts[1:2]
		} else if *noAPP {
			parts = parts[:2]
		} else if v.exact, err = bcjr.New(c); err != nil {
			return fmt.Errorf("%w; or leave the APP out with --no-app", err)
		} else {
			defer context.AfterFunc(cmd.Context(), v.exact.Interrupt)()
		}
		return a.export(cmd.Context(), v, arrays.Format(*format), *out, parts)
	}
	return cmd
}

// export writes each part to a file of its own, or all to one .mat. The files replace any
// old ones together, so that a set is never part old and part new.
func (a *app) export(ctx context.Context, v vectors, format arrays.Format, out string, parts []string) error {
	paths, contents := []string{out}, [][]string{parts}
	if format != arrays.MAT && len(parts) > 1 {
		paths, contents = nil, slices.Collect(slices.Chunk(parts, 1))
		for _, part := range parts {
			paths = append(paths, suffixed(out, part))
		}
	}
	for _, path := range paths {
		if err := a.writes("out", path); err != nil {
			return err
		}
	}
	if v.stop-v.first == int64(v.code.N()) {
		a.warn("with as many frames as bits, reading these files back needs --layout (columns for .mat, and else rows)")
	}
	if isStandard(out) {
		return failed(v.write(ctx, a.stdout, format, parts))
	}
	files := make([]*output.File, len(paths))
	for i, path := range paths {
		var err error
		if files[i], err = output.Create(path); err == nil {
			defer files[i].Discard()
			err = v.write(ctx, files[i], format, contents[i])
		}
		if err != nil {
			return failed(err)
		}
	}
	if err := output.Commit(files...); err != nil {
		return failed(err)
	}
	if a.caller.folder == "" { // the Python package reads them, and removes them
		a.say("wrote %s", strings.Join(paths, ", "))
	}
	return nil
}
