package main

import (
	"github.com/spf13/cobra"

	"github.com/chaos/chaos/internal/command/session"
	"github.com/chaos/chaos/internal/search/explore"
)

func init() { register(newClassifyCommand) }

func newClassifyCommand() *cobra.Command {
	var options session.Options
	var output session.Output
	cmd := &cobra.Command{
		Use:   "classify [SUBJECT | PACKAGE]...",
		Short: "Measure the strongest progress claim that subjects survive",
		Long: `Measure the strongest progress claim that each subject, and each of its operations, survives.
The subjects' own claims and bounds play no part. Each stronger claim is refuted by a witness: a
schedule that --trace prints and --out saves. With no SUBJECT, every built-in one is measured.
A PACKAGE is audited, and each of its types that fits a model is measured.`,
		Example: `  chaos classify counter/locked counter/cas counter/fetch-add
  chaos classify queue/no-helping --trace
  chaos classify ./queue
  chaos classify --json --out witnesses`,
		ValidArgsFunction: completeSubjects,
		RunE: func(cmd *cobra.Command, args []string) error {
			batch, err := session.Subjects(args, options)
			if err != nil {
				return err
			}
			return runBatch(cmd, batch, explore.Classify, output)
		},
	}
	addSearchFlags(cmd, &options)
	addOutputFlags(cmd, &output)
	cmd.Flags().BoolVar(&output.Trace, "trace", false, "print the trace of each witness")
	return cmd
}
