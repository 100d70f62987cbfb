using RecordingPipeline.Analytics.Traces;

namespace RecordingPipeline.Analytics.Repeats;

/// <summary>Takes each trial's gain and offset out of its trace, so that what is left between trials is their noise.</summary>
internal static class EqualisedTrials
{
    /// <summary>
    /// New traces with the same mean at each current. A trial keeps the fluctuations of its own gain, whose variance and third
    /// cumulant are linear in it and so average to those at gain 1.
    /// </summary>
    /// <param name="fit">Of these traces.</param>
    /// <param name="traces">They are not changed.</param>
    public static Ensemble Equalise(this GainFit fit, Ensemble traces)
    {
        List<Condition> conditions = [];
        foreach (var (condition, response) in traces.Conditions.Zip(fit.Responses))
        {
            TrialEffect[] effects = [.. fit.Trials.Skip(conditions.Sum(done => done.Trials.Count)).Take(condition.Trials.Count)];
            var shifts = Array.ConvertAll(effects, effect => response.ShiftMv(effect.Gain));
            double[] meanMv = TrialDrives.MeanAcross(Array.ConvertAll(shifts, shift => shift.Values));
            Trial Without(Trial trial, int index)
            {
                double[] ownMv = [.. shifts[index].Values.Zip(meanMv, (own, mean) => own - mean + effects[index].OffsetMv)];
                double[] shiftMv = (shifts[index] with { Values = ownMv }).LinearOn(traces.Samples);
                float[] voltageMv = [.. trial.VoltageMv];
                for (int sample = 0; sample < voltageMv.Length; sample++)
                {
                    voltageMv[sample] -= (float)shiftMv[sample];
                }

                return trial with { VoltageMv = voltageMv };
            }

            conditions.Add(condition with { Trials = [.. condition.Trials.Select(Without)] });
        }

        return traces with { Conditions = conditions };
    }
}
