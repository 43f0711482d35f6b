package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/present/report"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/mcde"
	"github.com/sisometer/sisometer/siso"
)

func (a *app) threshold() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "threshold",
		Short: "The decoding threshold of a GLDPC ensemble",
		Long: `Find the lowest Eb/N0, to 0.01 dB, at which iterative decoding of a regular GLDPC
ensemble converges, by Monte Carlo density evolution. (delta, gamma) is refitted
at each half-iteration.

The protocol graph decodes one long code with fixed permutations. The protocol
extrinsic is true density evolution, at N times the cost for a list decoder. The
protocol paper is extrinsic with (delta, gamma) fitted to the message alone,
without the channel LLR; it is the reading that gives the paper's thresholds.`,
		Example: `  analyze threshold --decoder bcjr,so-scl:4,list-max:4
  analyze threshold --decoder adjoint:4 --runs 5 --schedule adjoint.csv --plot runs.svg
  analyze threshold --code spc:6 --degree 3 --decoder bcjr --iterations 1000`,
	}
	var nodes, iterations, degree, runs *int64
	var protocol *string
	var schedule string
	var trajectory, plain bool
	e := a.newExperiment(cmd, defaults{
		code: "rm:32,26", decoders: "bcjr,so-scl:2,so-scl:4,so-scl:8,list-max:2,list-max:4,list-max:8,list-sum:2,list-sum:4,list-sum:8",
	}, func() {
		nodes = countFlag(cmd, "nodes", 1e5, 1, 1e9, "M, the check nodes on each side")
		iterations = countFlag(cmd, "iterations", 200, 1, 1e6, "the most half-iterations")
		protocol = choiceFlag(cmd, "protocol", "how messages pass", string(mcde.Graph), string(mcde.Extrinsic), string(mcde.Paper))
		degree = countFlag(cmd, "degree", 2, 2, 16, "the degree of a variable node")
		runs = countFlag(cmd, "runs", 1, 1, 1e4, "searches with independent noise and graphs")
		cmd.Flags().BoolVar(&plain, "plain-bisection", false, "use the full M throughout, with no first guess from a small population")
		cmd.Flags().BoolVar(&trajectory, "trajectory", false, "print each half-iteration too (JSON always has them)")
		cmd.Flags().StringVar(&schedule, "schedule", "", "save the (delta, gamma) schedules to this CSV `file`, for --scaling")
	})
	cmd.PreRun = func(*cobra.Command, []string) { e.schedule = schedule }
	e.simple(func(ctx context.Context, c *code.Code, specs []siso.Spec, plan mc.Plan) (r *report.Report, err error) {

		s := mcde.Settings{
			Protocol: mcde.Protocol(*protocol), Nodes: int(*nodes), Degree: int(*degree), Iterations: int(*iterations), Runs: int(*runs), PlainBisection: plain,
		}
		if plan.EbN0 == nil {
			var results []mcde.Result
			results, err = mcde.Threshold(ctx, c, specs, s, plan.Options)
			r = report.Threshold(e.reported, s, results, trajectory)
		} else {
			if s.Runs > 1 || plain {
				return nil, refuse(cmd, "with --ebn0", "plain-bisection", "runs")
			}
			var results []mcde.Evolution
			results, err = mcde.Evolve(ctx, c, specs, plan.EbN0, s, plan.Options)
			r = report.Evolutions(e.reported, s, results, trajectory)
		}
		return r, err
	})
	return cmd
}
