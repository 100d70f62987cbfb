using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Passive;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Assembling;

/// <summary>What assembling the sweeps found out about them.</summary>
/// <param name="IsStepFamily">Whether the sweeps are responses to a family of currents, and so no repeats.</param>
/// <param name="TestPulse">Null unless the currents are steady apart from one.</param>
/// <param name="HoldingLine">Null unless the sweeps are held at several steady currents.</param>
internal sealed record AssemblyResult(bool IsStepFamily, TestPulse? TestPulse = null, HoldingLine? HoldingLine = null)
{
    /// <summary>The reader's warnings about certain sweeps, with their ids. They wait until it is known which are kept.</summary>
    public Dictionary<string, IReadOnlyList<string>> SweepWarnings { get; init; } = [];

    public void WarnOfKept(Ensemble kept, StageLog log)
    {
        foreach (var warning in SweepWarnings.Where(warning => kept.Trials.Any(trial => warning.Value.Contains(trial.Id))))
        {
            log.Warn("doubtful_file", warning.Key);
        }
    }
}

/// <summary>Makes the analysis that the stages start from: trials on one time axis, and the model as stated.</summary>
internal static class RecordingAssembler
{
    private const long RowsAlwaysAllowed = 250_000;
    private const long SamplesPerExtraRow = 64;

    /// <summary>The recording's arrays pass to the analysis, which changes them.</summary>
    public static Analysis Of(Recording recording, AnalysisRequest request)
    {
        request.Model.RequireAnalysable();
        var (neuron, parameters) = ModelResolver.Resolve(request.Model);
        double stepMs = 1000 / recording.SampleRateHz;
        var log = new StageLog();
        recording.Notes.ToList().ForEach(log.Step);
        recording.Warnings.Except(recording.SweepsOfWarning.Keys).ToList().ForEach(warning => log.Warn("doubtful_file", warning));

        bool anyMissing = EnsembleAssembler.Correct(recording, request.Input.JunctionPotentialMv);
        var assembler = new EnsembleAssembler(request, stepMs, log);
        var (ensemble, layout) =
            assembler.Assemble(recording.Sweeps, anyMissing, request.Model.Current is null ? null : neuron.CurrentPa);
        TestPulse? pulse = layout.IsStepFamily ? null : TestPulse.In([.. ensemble.Conditions.Select(one => one.CurrentPa)]);
        (parameters[ParameterKey.InjectedCurrent], bool looksLikeSteps) =
            InjectedCurrent.Describe(ensemble, request, assembler.Used, pulse, log);
        if (request.Input.JunctionPotentialMv != 0)
        {
            parameters[ParameterKey.JunctionPotential] = new Parameter(request.Input.JunctionPotentialMv, "mV", Origin.Given);
        }

        var source = new RecordingSource(
            request.Paths.Count > 0 ? request.Paths : [recording.Source], recording.Format, recording.Channel,
            recording.SampleRateHz);
        int stride = ChooseStride(ensemble.Samples.Count, ensemble.TrialCount, stepMs, request.ResultStepMs);
        var model = new ModelEstimate(neuron, parameters);
        model = model.With(SecondSynapse.For(ensemble, layout, model, request, log));
        if (ensemble.Conditions.Count > 1 && model.Neuron.Synapses.Count == 1 && !layout.IsStepFamily)
        {
            InjectedCurrent.WarnOfPooling(ensemble, log);
        }

        var result = new AssemblyResult(layout.IsStepFamily || looksLikeSteps, pulse, layout.HoldingLine)
        {
            SweepWarnings = recording.SweepsOfWarning,
        };
        if (request.Stages?.All(stage => stage.Name != "clean") == true)
        {
            result.WarnOfKept(ensemble, log);
        }

        return new Analysis(source, ensemble, stride, model).After(log.Done(result));
    }

    /// <summary>Thins the results of long sweeps, whose many columns of doubles would otherwise outweigh the traces.</summary>
    public static int ChooseStride(int samples, int trials, double stepMs, double? resultStepMs)
    {
        if (resultStepMs is { } wanted)
        {
            return (int)Math.Clamp(Math.Round(wanted / stepMs), 1, Math.Max(1, samples - 1));
        }

        long mostRows = Math.Max(RowsAlwaysAllowed, (long)samples * trials / SamplesPerExtraRow);
        return (int)((samples + mostRows - 1) / mostRows);
    }
}
