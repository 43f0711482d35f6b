package main

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/quote"
	"github.com/sisometer/sisometer/internal/state"
)

// commandID names a command in a state folder. Commands that only extend one
// another share it, so the last of them is the one that merge replays.
func commandID(cmd *cobra.Command) string {
	words := commandLine(cmd, true, placeFlags, displayFlags, extentFlags)
	return fmt.Sprintf("%s-%.4x", cmd.Name(), sha256.Sum256([]byte(quote.Shell(words...))))
}

// saveCommand notes in the state folder what is running there.
func (r *running) saveCommand() error {
	if r.state == "" || r.merge {
		return nil
	}
	dir, err := os.Getwd()
	if err != nil {
		return err
	}
	return state.SaveCommand(r.state, state.Command{
		ID: commandID(r.cmd), Args: commandLine(r.cmd, true, placeFlags, displayFlags), Dir: dir, ISA: kernel.Active().String(), Version: version(),
	})
}

func (a *app) merge() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Join the shards of a run into its results",
		Long: `Print the results of the work saved in a state folder. They are the rows that one
undisturbed run would give. If shards are missing, merge names them, prints what
is whole, marked as partial, and exits with status 1. It simulates nothing, but
it reads the code and decoder files that the command named.`,
		Example: `  analyze ber --frames 1e9 --state run --shard 0/2
  analyze ber --frames 1e9 --state run --shard 1/2
  analyze merge run --out ber.csv --plot ber.svg`,
		Args: oneArgument("the folder that --state named"),
	}
	id := cmd.Flags().String("experiment", "", "the `id` of the experiment, if the folder holds several")
	addOutput(cmd, curveFormats)
	cmd.Flags().String("schedule", "", "for threshold, save the schedules to this `file`")
	cmd.Flags().Bool("trajectory", false, "for threshold, print each half-iteration too")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		saved, err := pickCommand(args[0], *id)
		if err != nil {
			return err
		}
		// The command's own paths are relative to where it ran, and ours to here.
		dir, err := filepath.Abs(args[0])
		words := append(saved.Args, "--merge", "--state", dir)
		if saved.Args[0] == "paper" && !cmd.Flags().Changed("out") {
			err = cmp.Or(err, cmd.Flags().Set("out", paperFolder))
		}
		cmd.Flags().Visit(func(f *pflag.Flag) {
			value := f.Value.String()
			if slices.Contains([]string{"out", "plot", "schedule"}, f.Name) && value != "-" && err == nil {
				value, err = filepath.Abs(value)
			}
			if f.Name != "experiment" {
				words = append(words, "--"+f.Name+"="+value)
			}
		})
		if !cmd.Flags().Changed("isa") && kernel.Use(saved.ISA) == nil {
			words = append(words, "--isa", saved.ISA)
		}
		here, hereErr := os.Getwd()
		if err = cmp.Or(err, hereErr); err != nil {
			return failed(err)
		}
		if os.Chdir(saved.Dir) == nil { // if that folder is gone, its files may be here
			defer func() { _ = os.Chdir(here) }()
		}
		return a.execute(cmd.Context(), words)
	}
	return cmd
}

var experimentNames = []string{"ber", "gmi", "threshold", "exit", "calibrate", "detect", "product", "gldpc", "paper", "validate"}

func pickCommand(dir, id string) (state.Command, error) {
	all, err := state.Commands(dir)
	if err != nil {
		return state.Command{}, err
	}
	var fitting []state.Command
	var list []string
	for _, c := range all {
		if !slices.Contains(experimentNames, c.Args[0]) {
			return c, fmt.Errorf("%s holds a command %q, which is no experiment of this release; use a newer release", dir, c.Args[0])
		}
		if list = append(list, fmt.Sprintf("  %s: analyze %s", c.ID, quote.Shell(c.Args...))); strings.HasPrefix(c.ID, id) {
			fitting = append(fitting, c)
		}
	}
	switch {
	case len(all) == 0:
		return state.Command{}, fmt.Errorf("%s holds no saved run; give the folder that --state named", dir)
	case len(fitting) != 1:
		return state.Command{}, fmt.Errorf("%d of the experiments in %s fit; pick one with --experiment ID:\n%s", len(fitting), dir, strings.Join(list, "\n"))
	}
	return fitting[0], nil
}
