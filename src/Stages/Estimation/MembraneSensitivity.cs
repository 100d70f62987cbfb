using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Stages.Pipeline;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Stages.Estimation;

/// <summary>Refits with each membrane parameter off by a plausible amount, since the intervals take them as exact.</summary>
internal static class MembraneSensitivity
{
    private const double Share = 0.1;
    private const double RestShiftMv = 1;
    private const double AlarmingFactor = 1.5;

    public static IReadOnlyList<Sensitivity> Of(Analysis analysis, NeuronFit fit, CancellationToken cancellation)
    {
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

        List<Sensitivity> table = [];
        Result[] results = [.. Results(analysis, fit)];
        foreach (var (key, change, moved) in changes.Where(entry => analysis.Parameters[entry.Key].Origin != Origin.Fitted))
        {
            NeuronFit? lower = Refit(fit, moved(-1), cancellation);
            NeuronFit? higher = Refit(fit, moved(1), cancellation);
            foreach (Result result in results)
            {
                double whenLower = result.Under(lower, fit);
                double whenHigher = result.Under(higher, fit);
                table.Add(new Sensitivity(key, change, result.Key, result.Unit, result.Value, whenLower, whenHigher));
            }
        }

        WarnOfFragile(analysis, table);
        return table;
    }

    private static void WarnOfFragile(Analysis analysis, List<Sensitivity> table)
    {
        string[] fragile = table
            .Where(row => row is { Changed: ParameterKey.RestingPotential, Unit: "nS" or "Hz" })
            .Where(row => !IsNear(row.WhenLower, row.Value) || !IsNear(row.WhenHigher, row.Value))
            .Select(row => Words.Parameter(row.Result))
            .ToArray();
        if (fragile.Length > 0)
        {
            analysis.Warnings.Add(
                $"An error of {Words.Mv(RestShiftMv)} in the resting potential would change the {Words.List(fragile)} "
                + $"by more than a factor of {Words.Number(AlarmingFactor)}. The intervals take the resting potential as exact.");
        }
    }

    private static bool IsNear(double moved, double value) => moved / value is > 1 / AlarmingFactor and < AlarmingFactor;

    private static IEnumerable<Result> Results(Analysis analysis, NeuronFit fit)
    {
        foreach (Target target in fit.Free)
        {
            string key = FittedParameters.KeyOf(target, fit.Neuron);
            string unit = analysis.Parameters[key].Unit;
            yield return new Result(key, unit, target.ValueIn(fit.Neuron), other => target.ValueIn(other.Neuron));
        }

        foreach (var (j, synapse) in fit.Neuron.Synapses.Index())
        {
            double Conductance(NeuronFit other) => other.Measured.MeanQ[j] * other.Neuron.Membrane.LeakConductanceNs;
            double Area(NeuronModel neuron) => neuron.Synapses[j].QuantalConductanceNs * neuron.Synapses[j].Kernel.DecayMs;
            string rate = ParameterKey.MeanRate(synapse.Name);
            yield return new Result($"{synapse.Name}.conductance", "nS", analysis.Recovery!.Raw[j].Total.Mean, Conductance);
            double rateHz = analysis.Parameters[rate].Value;
            yield return new Result(rate, "Hz", rateHz, other => Conductance(other) / Area(other.Neuron));
        }
    }

    private static NeuronFit? Refit(NeuronFit fit, Membrane membrane, CancellationToken cancellation)
    {
        try
        {
            NeuronModel neuron = fit.Neuron with { Membrane = membrane };
            NeuronFit? other = NeuronFit.Run(fit.Data, neuron, fit.Free, fit.RestIsFree, fit.Spectrum, cancellation);
            return other is { Converged: true } && other.Measured.MeanQ.All(meanQ => meanQ > 0) ? other : null;
        }
        catch (AnalysisException)
        {
            return null;
        }
    }

    /// <summary>A result as reported, and a way to get something proportional to it from a fit.</summary>
    private sealed record Result(string Key, string Unit, double Value, Func<NeuronFit, double> Of)
    {
        public double Under(NeuronFit? other, NeuronFit reported)
        {
            if (other is null)
            {
                return double.NaN;
            }

            return Of(reported) == 0 ? Of(other) : Value * Of(other) / Of(reported);
        }
    }
}
