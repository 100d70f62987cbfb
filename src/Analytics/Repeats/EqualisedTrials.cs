using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>
/// Takes each trial's gain and offset out of its trace, so that what is left between trials is their noise. The mean at each
/// current stays the same. A trial keeps the fluctuations of its own gain, whose variance and third cumulant are linear in it and
/// so average to those at gain 1.
/// </summary>
/// <remarks>It is applied to the bins or samples that are used, which spares a copy of the recording.</remarks>
internal sealed class EqualisedTrials
{
    private readonly List<Curve[]> shiftsMv = [];

    /// <param name="fit">Of these traces.</param>
    /// <param name="traces">They are not changed.</param>
    public EqualisedTrials(GainFit fit, Ensemble traces)
    {
        foreach (var (condition, response) in traces.Conditions.Zip(fit.Responses))
        {
            TrialEffect[] effects = [.. fit.Trials.Skip(shiftsMv.Sum(done => done.Length)).Take(condition.Trials.Count)];
            Curve[] shifts = Array.ConvertAll(effects, effect => response.ShiftMv(effect.Gain));
            double[] meanMv = Rows.MeanAcross(shifts.Select(shift => shift.Values));
            foreach (var (ownMv, effect) in shifts.Select(shift => shift.Values).Zip(effects))
            {
                TensorPrimitives.Subtract(ownMv, meanMv, ownMv);
                TensorPrimitives.Add(ownMv, effect.OffsetMv, ownMv);
            }

            shiftsMv.Add(shifts);
        }
    }

    /// <summary>A copy of all the traces.</summary>
    public Ensemble Apply(Ensemble traces) => traces with
    {
        Conditions = [.. traces.Conditions.Select((condition, c) => condition with
        {
            Trials = [.. condition.Trials.Select((trial, index) =>
                trial with { VoltageMv = Apply(trial.VoltageMv, traces.Samples, c, index) })],
        })],
    };

    /// <summary>A copy of one trial's values at these times.</summary>
    public float[] Apply(float[] voltageMv, TimeGrid times, int condition, int trial)
    {
        const int Chunk = 2048;
        float[] result = GC.AllocateUninitializedArray<float>(voltageMv.Length);
        Span<double> chunkMv = stackalloc double[Math.Min(Chunk, result.Length + Vector<float>.Count)];
        for (int start = 0; start < result.Length; start += Chunk)
        {
            int length = Math.Min(Chunk, result.Length - start);
            shiftsMv[condition][trial].LinearInto(new TimeGrid(times[start], times.StepMs, length), chunkMv[..length]);
            for (int i = 0; i < length; i += Vector<float>.Count)
            {
                Vector<float> shift =
                    Vector.Narrow(Lanes.Load<double>(chunkMv, i), Lanes.Load<double>(chunkMv, i + Vector<double>.Count));
                Lanes.Store(Lanes.Load<float>(voltageMv, start + i) - shift, result, start + i);
            }
        }

        return result;
    }
}
