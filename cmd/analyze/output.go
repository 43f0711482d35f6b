package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sisometer/sisometer/internal/plots"
	"github.com/sisometer/sisometer/internal/report"
	"github.com/sisometer/sisometer/internal/safefile"
	"github.com/sisometer/sisometer/tables"
)

// output is the flags that say where a report goes.
type output struct {
	cmd    *cobra.Command
	format *string
	out    string
	plots  []string
}

var (
	tableFormats = []string{"text", "markdown", "latex", "csv", "json"}
	plotFormats  = append(slices.Clone(tableFormats), "pgfplots")
	curveFormats = append(slices.Clone(plotFormats), "aff3ct")

	formatOfEnding = map[string]string{".md": "markdown", ".tex": "latex", ".csv": "csv", ".json": "json"}
)

func addOutput(cmd *cobra.Command, formats []string) *output {
	o := &output{cmd: cmd, format: choiceFlag(cmd, "format", "the form of the results, if not what the ending of --out says", formats...)}
	cmd.Flags().StringVar(&o.out, "out", "", "write the results to this `file`")
	if slices.Contains(formats, "pgfplots") {
		cmd.Flags().StringArrayVar(&o.plots, "plot", nil, "also draw them to this `file`: .svg, .png, .pdf, or .tex for pgfplots; may be given again")
	}
	return o
}

// check settles the format, and finds now what would fail after the run.
func (o *output) check() error {
	if format, known := formatOfEnding[strings.ToLower(filepath.Ext(o.out))]; known && !o.cmd.Flags().Changed("format") {
		if err := o.cmd.Flags().Lookup("format").Value.Set(format); err != nil {
			return fmt.Errorf("--out %s asks for %s; with --format, %w", o.out, format, err)
		}
	}
	if _, notPlot := plots.FormatOf(o.out); notPlot == nil && !strings.EqualFold(filepath.Ext(o.out), ".tex") {
		return fmt.Errorf("--out %s would get a table, not a picture; use --plot for that", o.out)
	}
	if slices.Contains([]string{".npy", ".mat", ".xls", ".xlsx"}, strings.ToLower(filepath.Ext(o.out))) {
		return fmt.Errorf("--out %s would get text under a binary format's name; use .csv, which those programs read", o.out)
	}
	for _, plot := range o.plots {
		if _, err := plots.FormatOf(plot); err != nil {
			return fmt.Errorf("--plot: %w", err)
		}
		if filepath.Clean(plot) == filepath.Clean(o.out) {
			return fmt.Errorf("--out and --plot are both %s; give them different names", o.out)
		}
		if err := writable("plot", plot); err != nil {
			return err
		}
	}
	return writable("out", o.out)
}

func writable(flag, path string) error {
	if path == "" || path == "-" {
		return nil
	}
	if err := safefile.Check(path); err != nil {
		return fmt.Errorf("--%s: %w; name a file in a folder that exists", flag, err)
	}
	return nil
}

// spare refuses to write over a file that the command reads.
func spare(out string, inputs ...string) error {
	target, err := os.Stat(out)
	for _, path := range inputs {
		if input, inputErr := os.Stat(path); err == nil && inputErr == nil && target.Mode().IsRegular() && os.SameFile(target, input) {
			return fmt.Errorf("the output would replace the input %s; give it another name", path)
		}
	}
	return nil
}

// stream writes to a file, whole or not at all, or to standard output.
func (a *app) stream(path string, fill func(io.Writer) error) error {
	if path == "" || path == "-" {
		return fill(a.stdout)
	}
	return safefile.Stream(path, fill)
}

// emit writes a result. If its file fails, the result goes to standard output,
// so that a long run is not lost.
func (a *app) emit(path string, fill func(io.Writer) error) error {
	var text bytes.Buffer
	if err := fill(&text); err != nil {
		return failed(err)
	}
	err := a.stream(path, func(w io.Writer) error {
		_, err := w.Write(text.Bytes())
		return err
	})
	if err != nil && path != "" {
		_, _ = text.WriteTo(a.stdout)
		err = fmt.Errorf("%w; the results went to standard output instead", err)
	}
	return failed(err)
}

func (a *app) write(o *output, r *report.Report) (err error) {
	switch *o.format {
	case "pgfplots":
		err = a.emit(o.out, func(w io.Writer) error { return r.Figure.Write(w, "tex") })
	case "aff3ct":
		err = a.writeTraces(o.out, r.Traces())
	default:
		err = a.emit(o.out, func(w io.Writer) error { return r.Write(w, tables.Format(*o.format)) })
	}
	for _, plot := range o.plots {
		format, _ := plots.FormatOf(plot) // check has passed it
		err = errors.Join(err, failed(safefile.Stream(plot, func(w io.Writer) error { return r.Figure.Write(w, format) })))
	}
	return err
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9-]+`)

// suffixed returns path with a word before its ending.
func suffixed(path, word string) string {
	ending := filepath.Ext(path)
	return strings.TrimSuffix(path, ending) + "-" + unsafeInName.ReplaceAllString(word, "-") + ending
}

// writeTraces gives each decoder a file, since a trace holds one curve.
func (a *app) writeTraces(path string, traces []report.Trace) (err error) {
	for _, t := range traces {
		name := path
		if len(traces) > 1 && path != "" {
			name = suffixed(path, t.Decoder)
			a.say("writing %s", name)
		}
		err = errors.Join(err, a.emit(name, func(w io.Writer) error {
			_, err := io.WriteString(w, t.Text)
			return err
		}))
	}
	return err
}
