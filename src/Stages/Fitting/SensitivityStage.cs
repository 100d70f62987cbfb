using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Fitting;

/// <summary>How far a result moves when a membrane parameter is off.</summary>
/// <param name="Changed">The membrane parameter's key.</param>
/// <param name="Change">How far it was moved each way, in words: "10%" or "2 mV".</param>
/// <param name="Result">A parameter's key, or a synapse's name followed by ".conductance" for its mean conductance.</param>
/// <param name="Unit">Of the three values.</param>
/// <param name="Value">The result as reported.</param>
/// <param name="WhenLower">The result with the membrane parameter moved down; NaN if it then cannot be had.</param>
/// <param name="WhenHigher">The same, moved up.</param>
internal sealed record Sensitivity(
    string Changed, string Change, string Result, string Unit, double Value, double WhenLower, double WhenHigher);

internal sealed record SensitivityResult(IReadOnlyList<Sensitivity> Rows);

/// <summary>
/// Refits with each membrane parameter off by a plausible amount, since the intervals take them as exact. It is never listed:
/// the plan runs it on the reported input.
/// </summary>
internal sealed record SensitivityStage : Stage<SensitivityResult>
{
    private const double Share = 0.1;
    private const double RestShiftMv = 1;
    private const double AlarmingFactor = 1.5;

    public override string Name => "sensitivity";

    public override IReadOnlyList<Dependency> Reads => [Dependency.Required<FitResult>(), Dependency.Required<InputResult>()];

    public override Outcome<SensitivityResult> Run(StageInput input, CancellationToken cancellation)
    {
        var log = new StageLog();
        if (input.Get<FitResult>().Fit is not { Free.Count: > 0 } fit)
        {
            return log.Skipped<SensitivityResult>("Nothing was fitted.");
        }

        Membrane cell = fit.Neuron.Membrane;
        Membrane TimeConstant(int sign) => cell with { TimeConstantMs = cell.TimeConstantMs * (1 + sign * Share) };
        Membrane Rest(int sign) => cell with { RestingPotentialMv = cell.RestingPotentialMv + sign * RestShiftMv };
        Membrane Leak(int sign) => cell with { LeakConductanceNs = cell.LeakConductanceNs * (1 + sign * Share) };
        (string Key, string Change, Func<int, Membrane> Moved)[] changes =
        [
            (ParameterKey.TimeConstant, Words.Percent(Share), TimeConstant),
            (ParameterKey.RestingPotential, Words.Mv(RestShiftMv), Rest),
            (ParameterKey.LeakConductance, Words.Percent(Share), Leak),
        ];

        // The leak goes first, while the spectra of the reported fit are at hand: without a current it does not change them.
        var refits = changes.Where(entry => input.Parameters[entry.Key].Origin != Origin.Fitted).Reverse()
            .Select(entry => (entry.Key, entry.Change, Refit(entry.Moved(-1)), Refit(entry.Moved(1))));
        MembraneRefit Refit(Membrane membrane) => MembraneRefit.Run(fit, membrane, cancellation);

        List<Sensitivity> table = [];
        Reported[] results = [.. Results(input, fit)];
        foreach (var (key, change, lower, higher) in refits)
        {
            table.InsertRange(0, results.Select(result =>
                new Sensitivity(key, change, result.Key, result.Unit, result.Value, result.Under(lower), result.Under(higher))));
        }

        WarnOfFragile(table, log);
        return log.Done(new SensitivityResult(table));
    }

    private static void WarnOfFragile(List<Sensitivity> table, StageLog log)
    {
        string[] fragile = table
            .Where(row => row is { Changed: ParameterKey.RestingPotential, Unit: "nS" or "Hz" })
            .Where(row => !IsNear(row.WhenLower, row.Value) || !IsNear(row.WhenHigher, row.Value))
            .Select(row => Words.Parameter(row.Result))
            .ToArray();
        if (fragile.Length > 0)
        {
            log.Warn(
                "sensitive_to_rest",
                $"An error of {Words.Mv(RestShiftMv)} in the resting potential would change the {Words.List(fragile)} "
                + $"by more than a factor of {Words.Number(AlarmingFactor)}. The intervals take the resting potential as exact.");
        }
    }

    private static bool IsNear(double moved, double value) => moved / value is > 1 / AlarmingFactor and < AlarmingFactor;

    private static IEnumerable<Reported> Results(StageInput input, NeuronFit fit)
    {
        foreach (Target target in fit.Free)
        {
            string key = FittedParameters.KeyOf(target, fit.Neuron);
            yield return new Reported(
                key, input.Parameters[key].Unit, target.ValueIn(fit.Neuron), refit => refit.Parameter(target));
        }

        InputRecovery recovery = input.Get<InputResult>().Recovery;
        foreach (var (j, synapse) in fit.Neuron.Synapses.Index())
        {
            string rate = ParameterKey.MeanRate(synapse.Name);
            double meanNs = recovery.Raw[j].Total.Mean, rateHz = input.Parameters[rate].Value;
            yield return new Reported($"{synapse.Name}.conductance", "nS", meanNs, refit => refit.ConductanceNs(j, meanNs));
            yield return new Reported(rate, "Hz", rateHz, refit => refit.RateHz(j, rateHz));
        }
    }

    private sealed record Reported(string Key, string Unit, double Value, Func<MembraneRefit, double> Under);
}
