using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;
using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>Takes each trial's gain and offset out of its trace, so that what is left between trials is their noise.</summary>
internal static class EqualisedTrials
{
    /// <summary>
    /// Traces with the same mean at each current. A trial keeps the fluctuations of its own gain, whose variance and third
    /// cumulant are linear in it and so average to those at gain 1.
    /// </summary>
    /// <param name="fit">Of these traces.</param>
    /// <param name="traces">They are not changed.</param>
    public static Ensemble Of(GainFit fit, Ensemble traces)
    {
        List<Condition> conditions = [];
        foreach (var (condition, response) in traces.Conditions.Zip(fit.Responses))
        {
            TrialEffect[] effects = [.. fit.Trials.Skip(conditions.Sum(done => done.Trials.Count)).Take(condition.Trials.Count)];
            var shifts = Array.ConvertAll(effects, effect => response.ShiftMv(effect.Gain));
            double[] meanMv = Rows.MeanAcross(shifts.Select(shift => shift.Values));
            Trial Without(Trial trial, int index)
            {
                double[] ownMv = shifts[index].Values;
                TensorPrimitives.Subtract(ownMv, meanMv, ownMv);
                TensorPrimitives.Add(ownMv, effects[index].OffsetMv, ownMv);
                return trial with { VoltageMv = Less(trial.VoltageMv, traces.Samples, shifts[index]) };
            }

            conditions.Add(condition with { Trials = [.. condition.Trials.Select(Without)] });
        }

        return traces with { Conditions = conditions };
    }

    private static float[] Less(float[] voltageMv, TimeGrid samples, Curve shiftMv)
    {
        const int Chunk = 2048;
        float[] result = GC.AllocateUninitializedArray<float>(voltageMv.Length);
        Span<double> chunkMv = stackalloc double[Chunk];
        for (int start = 0; start < result.Length; start += Chunk)
        {
            int length = Math.Min(Chunk, result.Length - start);
            shiftMv.LinearInto(new TimeGrid(samples[start], samples.StepMs, length), chunkMv[..length]);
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
