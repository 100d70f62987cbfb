using System.CommandLine;
using RecordingPipeline.Ingest;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Runner.Configuration.Assignments;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Runner.Commands.Inspecting;

internal sealed class InspectCommand : SyncToolCommand
{
    private readonly Argument<string> file = new("FILE") { Description = "The recording." };
    private readonly Option<bool> json = new("--json") { Description = "Print JSON." };
    private readonly Option<string> channel = TextOption("--channel", "NAME", "The channel, column or dataset that holds Vm.");
    private readonly Option<string> unit = TextOption("--unit", "UNIT", "The unit of the stored numbers: V, mV or uV.");
    private readonly Option<string> timeUnit = TextOption("--time-unit", "UNIT", "The unit of the stored times: s, ms or us.");

    private readonly QuantityOption sampleRate =
        new("--sample-rate", "Samples per second, such as 10kHz.", Dimension.Frequency) { Positive = true };

    private readonly Option<string[]> assignments = new("--set")
    {
        Description = "Any other setting of how a file is read, such as scale=0.1 or trials.every=2s.",
        HelpName = "KEY=VALUE",
    };

    public InspectCommand()
        : base("inspect", "Show what a file holds and how it would be read, before any choice of sweeps or cleaning.")
    {
        Add(file);
        foreach (Option option in (Option[])[json, channel, unit, sampleRate, timeUnit, assignments])
        {
            Add(option);
        }
    }

    protected override ExitStatus Run(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        string path = arguments.GetRequiredValue(file);
        Inspection inspection = RecordingReader.Inspect(path, Settings(arguments, path).ToReadOptionsWithStimuli());
        if (arguments.GetValue(json))
        {
            terminal.Output.WriteLine(InspectionJson.Of(path, inspection));
        }
        else
        {
            InspectionText.Write(terminal.Output, path, inspection);
        }

        return inspection.Refusal is null ? ExitStatus.Done : throw inspection.Refusal;
    }

    private static Option<string> TextOption(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private InputSettings Settings(ParseResult arguments, string path)
    {
        InputSettings given = arguments.GetValue(assignments) is [_, ..] words
            ? CommandLinePipeline.Build([path], words, Environment.CurrentDirectory).Inputs[0].Input
            : new InputSettings();
        InputSettings settings = given with
        {
            Channel = arguments.GetValue(channel) ?? given.Channel,
            Unit = arguments.GetValue(unit) ?? given.Unit,
            SampleRateHz = arguments.GetValue(sampleRate) ?? given.SampleRateHz,
            TimeUnit = arguments.GetValue(timeUnit) ?? given.TimeUnit,
        };
        return settings.Check().ToArray() is [var (key, problem), ..]
            ? throw new SettingsException($"--{key.Replace('_', '-')}: {problem}")
            : settings;
    }
}
