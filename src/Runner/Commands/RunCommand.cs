using System.CommandLine;
using RecordingPipeline.Runner.Batch;
using RecordingPipeline.Runner.Cluster;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Hosting;

namespace RecordingPipeline.Runner.Commands;

internal sealed class RunCommand : PipelineCommand
{
    private readonly Option<int?> jobs = JobsOption();
    private readonly Option<bool> force = new("--force") { Description = "Analyse every recording, even if it is up to date." };
    private readonly Option<string> submission = SubmissionOption();
    private readonly Option<bool> dryRun = new("--dry-run")
    {
        Description = "List what would be analysed and why, and write nothing.",
    };

    private readonly Option<string> shard = new("--shard")
    {
        Description = "Do only part I of N, counting from 1, and leave the tables to merge.",
        HelpName = "I/N",
    };

    public RunCommand()
        : base("run", "Analyse the recordings of a pipeline file that are new or have changed.")
    {
        Array.ForEach<Option>([jobs, force, dryRun, shard, submission], Add);
    }

    protected override async Task<ExitStatus> RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        Submission? frozen = arguments.GetValue(submission) is { } path ? Submission.Load(path) : null;
        var options = new BatchOptions
        {
            Jobs = arguments.GetValue(jobs),
            Force = arguments.GetValue(force),
            Shard = arguments.GetValue(shard) is { } part ? Shard.Parse(part) : null,
            Recordings = frozen?.Recordings,
        };
        PipelineSettings Settings() => frozen?.ToPipeline() ?? Load(arguments);
        PipelineSettings pipeline = arguments.GetValue(dryRun) ? Settings() : WarmUp.While(Settings);
        BatchHost host = HostFor(arguments, terminal);
        if (arguments.GetValue(dryRun))
        {
            BatchResult plan = await host.RunAsync((runner, stop) => runner.Plan(pipeline, options, stop), cancellation);
            ClosingReport.WritePlan(plan, terminal.Output);
            return ExitStatus.Done;
        }

        BatchResult result = await host.RunAsync((runner, stop) => runner.Run(pipeline, options, stop), cancellation);
        ClosingReport.Write(result, options.Shard, terminal);
        return result.ExitStatus;
    }
}
