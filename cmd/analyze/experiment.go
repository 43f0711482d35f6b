package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/present/report"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
	"github.com/sisometer/sisometer/tables"
)

// experiment is a command whose results are one report.
type experiment struct {
	*running
	*subject
	// reported is what the report is about. Its code and decoders are set by load.
	reported report.Subject
	*results
	ebn0           *[]float64
	frames, errors *int64
}

// defaults are the paper's setting of an experiment.
type defaults struct {
	code, decoders, ebn0 string
	frames, errors       int64
	// counted says what --errors counts, or is empty if there is no such flag.
	counted string
	formats []string
}

// newExperiment adds the common flags. own adds the command's own among them.
func (a *app) newExperiment(cmd *cobra.Command, d defaults, own func()) *experiment {
	cmd.Args = noArguments
	e := &experiment{subject: a.addSubject(cmd, d.code, d.decoders), frames: new(int64), errors: new(int64)}
	if own != nil {
		own()
	}
	usage := "Eb/N0 in dB: 2, 0,1,2 or start:step:stop"
	if d.ebn0 == "" {
		usage = "skip the search, and run at these Eb/N0 in dB"
	}
	e.ebn0 = pointsFlag(cmd, "ebn0", d.ebn0, usage)
	if d.frames > 0 {
		e.frames = countFlag(cmd, "frames", d.frames, 1, mc.MaxFrames, "frames at each point")
	}
	if d.counted != "" {
		e.errors = countFlag(cmd, "errors", d.errors, 0, mc.MaxFrames, "end a point early once every decoder has this many "+d.counted)
	}
	e.running = a.addRunning(cmd)
	if d.formats == nil {
		d.formats = plotFormats
	}
	e.results = addResults(cmd, d.formats)
	return e
}

// load reads the code and the decoders.
func (e *experiment) load() (*code.Code, []siso.Spec, error) {
	c, specs, err := e.subject.load()
	e.reported.Code, e.reported.Decoders = c, specs
	return c, specs, err
}

// run performs an experiment and writes its report, even if that is partial.
func (e *experiment) run(ctx context.Context, measure func(mc.Plan) (*report.Report, error)) error {
	for _, spec := range e.reported.Decoders {
		e.curves = append(e.curves, cmp.Or(spec.Label, spec.Name))
	}
	if err := cmp.Or(e.enterState(), e.prepare(e.results)); err != nil {
		return err
	}
	var r *report.Report
	partial, err := e.perform(ctx, func(o mc.Options) (err error) {
		r, err = measure(mc.Plan{EbN0: *e.ebn0, Frames: *e.frames, Errors: *e.errors, Options: o})
		return err
	})
	if err != nil && partial == "" || e.dry {
		return err
	}
	if len(r.Rows) == 0 && err != nil { // an empty table must not replace a good one
		e.out, e.plots, e.curves = "", nil, nil
		if ctx.Err() == nil {
			return err
		}
	}
	if r.Partial, r.Provenance = partial, provenance(e.running.cmd, e.seed); partial != "" {
		r.Figure.Title += " (partial)"
	}
	r.Settings = append(r.Settings, tables.Text("decoders", e.decoderNames))
	if *e.frames > 0 {
		r.Settings = append(r.Settings, tables.Int("frames", *e.frames), tables.Int("errors", *e.errors))
	}
	if *e.format == "csv" { // which has no place for them
		for _, note := range r.Notes {
			if strings.Contains(note, ": ") {
				e.note(note)
			}
		}
	}
	return errors.Join(e.write(e.results, r), err)
}

// simple makes cmd run an experiment that needs only a code, decoders and a plan.
func (e *experiment) simple(measure func(context.Context, *code.Code, []siso.Spec, mc.Plan) (*report.Report, error)) {
	e.running.cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, specs, err := e.load()
		if err != nil {
			return err
		}
		return e.run(cmd.Context(), func(plan mc.Plan) (*report.Report, error) { return measure(cmd.Context(), c, specs, plan) })
	}
}
