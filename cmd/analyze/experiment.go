package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/quote"
	"github.com/sisometer/sisometer/internal/report"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
	"github.com/sisometer/sisometer/tables"
)

// running is the flags that say how an experiment runs.
type running struct {
	*app
	cmd     *cobra.Command
	seed    uint64
	workers *int64
	state   string
	shard   shard
	merge   bool
}

func (a *app) addRunning(cmd *cobra.Command) *running {
	r := &running{app: a, cmd: cmd}
	cmd.Flags().Uint64Var(&r.seed, "seed", 1, "the `seed` of all randomness")
	r.workers = countFlag(cmd, "workers", 0, 0, mc.MaxWorkers, "the number of cores to use (default all)")
	cmd.Flags().StringVar(&r.state, "state", "", "save finished work in this `folder`, and resume from it")
	cmd.Flags().Var(&r.shard, "shard", "do share i, from 0, of n; needs --state, and then analyze merge")
	cmd.Flags().BoolVar(&r.merge, "merge", false, "simulate nothing, and join the work in --state, as analyze merge does")
	return r
}

// perform runs an experiment, with a progress bar. If the run was cut short but
// has results to show, partial says why.
func (r *running) perform(ctx context.Context, experiment func(mc.Options) error) (partial string, err error) {
	var remember sync.Once
	var unsaved error
	note := func() { remember.Do(func() { unsaved = r.saveCommand() }) }
	warned := map[string]bool{}
	o := mc.Options{
		Seed: r.seed, Workers: int(*r.workers), StateDir: r.state, Shard: r.shard.Shard, Merge: r.merge,
		// The first report of progress shows that the settings were accepted.
		Progress: func(stage string, done float64) { note(); r.progress(stage, done) },
		Warn: func(message string) {
			if !warned[message] {
				warned[message] = true
				r.warn(message)
			}
		},
	}
	if err := o.Check(); err != nil {
		return "", err
	}
	r.startProgress()
	err = experiment(o)
	r.stopProgress()

	switch interrupted := ctx.Err() != nil && errors.Is(err, context.Cause(ctx)); {
	case interrupted && r.state != "":
		partial, err = "the run was interrupted", failed(errors.New("interrupted; the finished work is saved, and the same command resumes it"))
	case interrupted:
		partial, err = "the run was interrupted", failed(errors.New("interrupted; with --state DIR, a run can be resumed"))
	case errors.As(err, new(*mc.IncompleteError)):
		partial = "some of the work is missing"
	case exitStatus(err) == 1:
		partial = "the run failed"
	case err != nil:
		return "", err
	case r.shard.Count > 1 && !r.merge:
		partial = fmt.Sprintf("shard %v, whose rows only show progress; for the results, run analyze merge %s", r.shard.Shard, quote.Shell(r.state))
	}
	if err == nil {
		note()
	}
	return partial, cmp.Or(err, failed(unsaved))
}

// The flags that cannot change a row.
var (
	placeFlags   = []string{"workers", "state", "shard", "merge", "isa", "help"}
	displayFlags = []string{"format", "out", "plot", "schedule", "trajectory"}
)

// commandLine returns the words that repeat a command, less some flags. It spells
// out every default that is not empty, unless only is set: then it has just the
// flags that were given.
func commandLine(cmd *cobra.Command, only bool, omit ...[]string) []string {
	words := append([]string{cmd.Name()}, cmd.Flags().Args()...)
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		unset := !f.Changed && (only || slices.Contains([]string{"", "0", "false"}, f.Value.String()) || f.Name == "exec-timeout" || f.Annotations[unused] != nil)
		switch {
		case unset || slices.Contains(slices.Concat(omit...), f.Name):
		case f.Value.Type() == "bool":
			words = append(words, "--"+f.Name+"="+f.Value.String())
		default:
			for _, value := range valuesOf(f) {
				words = append(words, "--"+f.Name, value)
			}
		}
	})
	return words
}

// valuesOf returns a flag's value, or each one if it keeps them apart.
func valuesOf(f *pflag.Flag) []string {
	if several, ok := f.Value.(pflag.SliceValue); ok {
		return several.GetSlice()
	}
	return []string{f.Value.String()}
}

// unused is the annotation of a flag whose default played no part in this run.
const unused = "unused"

func markUnused(cmd *cobra.Command, flags ...string) {
	for _, name := range flags {
		_ = cmd.Flags().SetAnnotation(name, unused, []string{"true"}) // fails only for a flag that is not there
	}
}

// provenance returns what repeats the results of a command.
func provenance(cmd *cobra.Command, seed ...uint64) tables.Row {
	row := tables.Row{tables.Text("version", version()), tables.Text("isa", kernel.Active().String())}
	for _, s := range seed {
		row = append(row, tables.Int("seed", s))
	}
	return append(row, tables.Text("command", "analyze "+quote.Shell(commandLine(cmd, false, placeFlags, displayFlags)...)))
}

// experiment is a command whose results are one report.
type experiment struct {
	*running
	*subject
	*output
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
	e.output = addOutput(cmd, d.formats)
	return e
}

// run performs an experiment and writes its report, even if that is partial.
func (e *experiment) run(ctx context.Context, measure func(mc.Plan) (*report.Report, error)) error {
	if err := errors.Join(e.check(), spare(e.out, e.codeName)); err != nil {
		return err
	}
	if *e.format == "aff3ct" && e.out == "" && strings.Contains(e.decoderNames, ",") {
		return fmt.Errorf("an AFF3CT trace holds one curve, and the decoders are %s; name one, or give --out for a file each", e.decoderNames)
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
		e.out, e.plots = "", nil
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
				e.say("note: %s", note)
			}
		}
	}
	return errors.Join(e.write(e.output, r), err)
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
