using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Traces;
using RecordingPipeline.Ingest;
using RecordingPipeline.Stages.Assembling;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;
using RecordingPipeline.Stages.Settings;

namespace RecordingPipeline.Stages.Passive;

/// <summary>What current steps showed of the membrane.</summary>
/// <param name="Steps">Null if there were none to use, or nothing was left to measure.</param>
internal sealed record MembraneResult(PassiveProperties? Steps);

/// <summary>Measures, from current steps, whichever membrane parameters the user did not give. It always runs first.</summary>
/// <param name="Recording">All of it, since the steps are often in other sweeps or at other times than those analysed.</param>
internal sealed record MembraneStage(Recording Recording) : Stage<MembraneResult>
{
    private const double LargestJump = 0.15;
    private const double LargestSag = 0.25;
    private const double WidestInterval = 0.3;
    private const string NoSteps = "it states no square step of current that lasts 10 ms or more";

    private static readonly string[] Keys =
        [ParameterKey.TimeConstant, ParameterKey.LeakConductance, ParameterKey.RestingPotential];

    public override string Name => "membrane";

    public override Outcome<MembraneResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        string? path = input.Request.Model.Membrane.MeasureFrom;
        IReadOnlyList<string> notes = [];
        PassiveProperties? measured = null;
        if (Array.Exists(Keys, key => input.Parameters[key].Origin == Origin.Assumed))
        {
            (measured, notes) = path is null ? (FromOwnSteps(input, log), []) : FromFile(path, input.Request.Input);
        }

        string source = Path.GetFileName(path) ?? "this recording";
        ModelRevision? revision = measured is null
            ? Assumptions.RestFromBaseline(input.Ensemble, input.Model)
            : Adopt(input, source, measured, log);
        notes.ToList().ForEach(note => log.Step($"{source}: {note}"));
        return log.Done(new MembraneResult(measured)) with { Revision = revision };
    }

    private (PassiveProperties? Measured, IReadOnlyList<string> Notes) FromFile(string path, InputSettings settings)
    {
        Recording other = ReadOther(path, Recording.Source, settings);
        EnsembleAssembler.Correct(other, settings.JunctionPotentialMv);
        (PassiveProperties? measured, string? obstacle) = Measure(other.Sweeps, other.SampleRateHz);
        return measured is not null ? (measured, other.Notes) : throw new AnalysisException(
            $"The membrane cannot be measured from {path}: {obstacle ?? NoSteps}.",
            "Name a recording of small hyperpolarising steps in membrane.measure_from, or give the membrane's values instead.");
    }

    private PassiveProperties? FromOwnSteps(StageInput input, StageLog log)
    {
        AnalysisRequest request = input.Request;
        if (request.Input.CurrentPa is not null)
        {
            return null;
        }

        IEnumerable<Sweep> sweeps = InjectedCurrent.FillIn(
            Recording.Sweeps.ExceptBy(request.Input.ExcludeSweeps, sweep => sweep.Id),
            request.Model.Current is null ? null : input.Neuron.CurrentPa,
            SweepCutter.GridOf(Recording.Sweeps, input.Ensemble.Samples.StepMs, null));
        (PassiveProperties? measured, string? obstacle) = Measure(sweeps, Recording.SampleRateHz);
        if (obstacle is not null)
        {
            log.Warn(
                "membrane_not_measured",
                $"The membrane could not be measured from the current steps in this recording: {obstacle}.");
        }

        return measured is null ? null : WithOwnBaselines(measured, input.Ensemble, [.. sweeps]);
    }

    /// <summary>
    /// Rest wanders from sweep to sweep, so it is read from the analysed sweeps where they share the steps' protocol and timing.
    /// </summary>
    private static PassiveProperties WithOwnBaselines(PassiveProperties measured, Ensemble ensemble, List<Sweep> sweeps)
    {
        HashSet<string> analysed = [.. ensemble.Trials.Select(trial => trial.Id)];
        Sweep stepped = sweeps.First(sweep => sweep.Id == measured.Used[0].SweepId);
        Holding[] own =
        [
            .. sweeps
                .Where(sweep => analysed.Contains(sweep.Id) && sweep.CurrentPa is not null
                    && sweep.Protocol == stepped.Protocol && sweep.VoltageMv.Length == stepped.VoltageMv.Length)
                .Select(sweep =>
                    Holding.Cut(
                        sweep.VoltageMv, sweep.CurrentPa!, measured.Used[0].Before.Span, ensemble.Samples.StepMs))
                .Where(before => HoldingMatch.IsLikeThoseOf(measured, before)),
        ];
        return own.Length > 0 ? measured with { Baselines = own } : measured;
    }

    /// <summary>Both are null if there are no steps.</summary>
    private static (PassiveProperties? Measured, string? Obstacle) Measure(IEnumerable<Sweep> sweeps, double sampleRateHz)
    {
        double stepMs = 1000 / sampleRateHz;
        StepResponse?[] responses =
        [
            .. from repeats in SweepGroup.ByCurrent(sweeps.Where(sweep => sweep.CurrentPa is { Length: > 1 }), stepMs)
               from spans in StepResponse.StepsIn(repeats.CurrentPa, stepMs)
               from sweep in repeats.Sweeps
               select StepResponse.Cut(sweep.Id, sweep.VoltageMv, repeats.CurrentPa, spans.Lead, spans.Step, stepMs),
        ];
        StepResponse[] usable = [.. responses.OfType<StepResponse>()];
        return responses.Length == 0 ? (null, null)
            : usable.Length == 0 ? (null, "every response holds spikes or gaps, or rises by more than 30 mV")
            : PassiveProperties.Measure(usable) is { } measured ? (measured, null)
            : (null, "the responses are too noisy, too short or too far from an exponential");
    }

    /// <summary>A file of the same kind is read like the input, but a rate that it states is never overridden.</summary>
    private static Recording ReadOther(string path, string inputPath, InputSettings input)
    {
        ReadOptions same = input.ToReadOptions() with { Trials = new TrialOptions() };
        bool sameKind = Path.GetExtension(path).Equals(Path.GetExtension(inputPath), StringComparison.OrdinalIgnoreCase);
        ReadOptions[] attempts = sameKind ? [same with { SampleRateHz = null, TimeUnit = null }, new(), same] : [new(), same];
        RecordingException? first = null;
        foreach (ReadOptions options in attempts)
        {
            try
            {
                return RecordingReader.Read(path, options);
            }
            catch (RecordingException refusal)
            {
                first ??= refusal;
            }
        }

        throw new AnalysisException($"The file in membrane.measure_from, {path}, cannot be read. {first!.Cause}", first.Remedy);
    }

    private static ModelRevision Adopt(StageInput input, string source, PassiveProperties measured, StageLog log)
    {
        string steps = $"{Words.List(measured.Used.Select(response => response.StepPa).Order().Select(Words.Pa).Distinct())} "
            + $"in {Words.Sweeps(measured.Used.Select(response => response.SweepId).Distinct())} of {source}";
        List<string> taken = [];
        var revision = new ModelRevision();
        double Take(string key, string name, Measurement measurement)
        {
            Parameter parameter = input.Parameters[key];
            if (parameter.Origin == Origin.Assumed)
            {
                double? margin = double.IsFinite(measurement.Margin) ? measurement.Margin : null;
                revision.Parameters[key] = parameter = new Parameter(measurement.Value, parameter.Unit, Origin.Measured)
                {
                    Low = key == ParameterKey.RestingPotential || margin is null
                        ? measurement.Value - margin
                        : Math.Max(0, measurement.Value - margin.Value),
                    High = measurement.Value + margin,
                    Note = key == ParameterKey.RestingPotential
                        ? $"From the baseline before the current steps of {source}."
                        : $"From steps of {steps}.",
                };
                taken.Add($"the {name} ({Words.Amount(parameter.Value, parameter.Unit)})");
            }

            return parameter.Value;
        }

        (Measurement timeConstant, Measurement leak) = measured.Constants();
        double timeConstantMs = Take(ParameterKey.TimeConstant, "time constant", timeConstant);
        double leakNs = Take(ParameterKey.LeakConductance, "leak conductance", leak);
        double restMv = Take(
            ParameterKey.RestingPotential, "resting potential", measured.RestingPotentialMv(leakNs, input.Neuron.Synapses));
        log.Step(
            $"Current steps of {steps} gave {Words.List(taken)}. The input resistance at the end of the step was "
            + $"{Words.Amount(1000 * measured.Curve.Resistance, "megaohms")}.");
        WarnOfDoubts(log, measured, timeConstant, leak);
        return revision with { Neuron = input.Neuron with { Membrane = new Membrane(timeConstantMs, restMv, leakNs) } };
    }

    private static void WarnOfDoubts(StageLog log, PassiveProperties measured, params Measurement[] constants)
    {
        if (measured.Curve.Jump > LargestJump)
        {
            log.Warn(
                "unbalanced_bridge",
                $"{Words.Percent(measured.Curve.Jump)} of the response to a current step is there at once, as with an "
                + "unbalanced bridge. The measured input resistance includes it.");
        }

        if (Math.Abs(measured.Curve.Sag) > LargestSag)
        {
            log.Warn(
                "membrane_not_passive",
                $"The response to a current step {(measured.Curve.Sag > 0 ? "sags" : "creeps on")} by "
                + $"{Words.Percent(Math.Abs(measured.Curve.Sag))}, so the membrane is not passive and its measured values "
                + "are approximate.");
        }

        if (measured.FluctuationMv > HoldingMatch.QuietMv)
        {
            log.Warn(
                "input_during_steps",
                $"Vm fluctuates by {Words.Mv(measured.FluctuationMv)} (SD) before the current steps. If "
                + "that is synaptic input, the measured membrane includes its mean conductance, and the estimated "
                + "input is too low.");
        }

        if (Array.Exists(constants, constant => constant.Margin > WidestInterval * constant.Value))
        {
            log.Warn(
                "membrane_uncertain",
                "The responses to the current steps differ so much that the measured membrane is uncertain by more than "
                + $"{Words.Percent(WidestInterval)}.");
        }
    }
}
