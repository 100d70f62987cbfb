using RecordingPipeline.Analytics.Model;

namespace RecordingPipeline.Analytics.Theory;

/// <summary>Campbell's theorem: the cumulants of a synapse's conductance, in nS to the power of their order.</summary>
public static class Campbell
{
    /// <summary>One cumulant at each time, starting from rest or from the stationary state at the first.</summary>
    public static double[] Cumulant(
        Synapse synapse, int order, TimeGrid times, InitialState start = InitialState.Rest,
        CancellationToken cancellation = default)
    {
        synapse.Validate();
        Require.Grid(times);
        Require.Between(order, 1, 100, "order of the cumulant");
        double[] values = new double[times.Count];
        for (int index = 0; index < values.Length; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            values[index] = Integrate(synapse, [(times[index], order)], new History(synapse.KnownRateHz, times.StartMs, start));
        }

        return values;
    }

    /// <summary>The joint cumulant of the conductance at any times: of one, the mean; of two, the covariance.</summary>
    public static double JointCumulant(
        Synapse synapse, IReadOnlyList<double> timesMs, double startMs = 0, InitialState start = InitialState.Rest)
    {
        synapse.Validate();
        Require.Positive(timesMs.Count, "number of times");
        Require.Finite(timesMs.Sum() + startMs, "sum of the times");
        return Integrate(synapse, [.. timesMs.Select(time => (time, 1))], new History(synapse.KnownRateHz, startMs, start));
    }

    /// <summary>
    /// The integral over event times x of rate(x) times the product of kernel(t - x), by Gauss's rule on short cells.
    /// </summary>
    private static double Integrate(Synapse synapse, (double TimeMs, int Power)[] factors, History rateHz)
    {
        Kernel kernel = synapse.Kernel;
        int order = factors.Sum(factor => factor.Power);
        double earliestMs = factors.Min(factor => factor.TimeMs), startAgeMs = earliestMs - rateHz.StartMs, sum = 0;
        double lengthMs = rateHz.Before == 0 ? Math.Min(kernel.LengthMs, startAgeMs) : kernel.LengthMs;
        for (double ageMs = 0, nextMs; ageMs < lengthMs; ageMs = nextMs)
        {
            double scaleMs = kernel.RiseMs > 0 ? Math.Min(kernel.DecayMs, kernel.RiseMs + ageMs / 4) : kernel.DecayMs;
            nextMs = Math.Min(lengthMs, ageMs + scaleMs * (1 + ageMs / kernel.DecayMs) / (6 + 2 * order));
            nextMs = ageMs < startAgeMs ? Math.Min(nextMs, startAgeMs) : nextMs;
            foreach ((double timeMs, _) in kernel.Rows is null ? [] : factors)
            {
                double lagMs = timeMs - earliestMs;
                nextMs = Math.Min(nextMs, kernel.Rows!.NextRow((ageMs + lagMs) / kernel.DecayMs + 1e-9) * kernel.DecayMs - lagMs);
            }

            Moments rate = rateHz.MomentsOver(earliestMs - nextMs, earliestMs - ageMs);
            foreach ((double node, double weight) in Moments.Gauss)
            {
                double product = weight * (nextMs - ageMs) * rate.ParabolaAt(1 - node);
                foreach ((double timeMs, int power) in factors)
                {
                    product *= Math.Pow(kernel.At(timeMs - earliestMs + double.Lerp(ageMs, nextMs, node)), power);
                }

                sum += product;
            }
        }

        return sum / 1000 * Math.Pow(synapse.QuantalConductanceNs, order) * synapse.Sizes.Moment(order);
    }
}
