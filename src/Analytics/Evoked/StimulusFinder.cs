using System.Numerics;
using System.Runtime.InteropServices;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>What showed the times of the stimuli.</summary>
internal enum StimulusSign
{
    Artefacts,
    Onsets,
}

/// <summary>Stimuli found in the traces themselves.</summary>
/// <param name="TimesMs">
/// The same in every trial. Onsets are those of the responses, later than the stimuli by the latency.
/// </param>
/// <param name="Source">What showed them.</param>
/// <param name="IsClear">The recording is surely of evoked responses. If not, these are the best guess, should it be one.</param>
internal sealed record FoundStimuli(double[] TimesMs, StimulusSign Source, bool IsClear);

/// <summary>
/// Finds stimuli that come at the same times in every trial, from their artefacts or from the onsets of responses.
/// </summary>
internal static class StimulusFinder
{
    public const int FewestTrials = 4;

    /// <summary>How often stimulated sweeps may seem to hold a further onset.</summary>
    private const double FalseOnset = 0.01;

    /// <summary>For an onset at the very time where the rhythm of a train calls for one.</summary>
    private const double FalseBeat = 0.003;

    /// <summary>The longest time from an artefact to the steepest rise of its response.</summary>
    private const double LongestDelayMs = 20;

    /// <summary>Slower sampling cannot show that an onset is sharp.</summary>
    private const double LongestStepMs = 1.001;

    /// <summary>No synaptic potential rises this far in 3 ms without a spike.</summary>
    private const float SpikeMv = 25;

    private const double ShortestSweepMs = 40;

    /// <summary>Null if there is no sign of any.</summary>
    public static FoundStimuli? Find(TimeGrid samples, IReadOnlyList<float[]> trials)
    {
        if (trials.Count < FewestTrials || samples.StepMs > LongestStepMs || samples.Count * samples.StepMs < ShortestSweepMs)
        {
            return null;
        }

        List<LockedArtefact> artefacts = LockedArtefacts.Find(samples, trials);
        var scores = new SlopeScores(samples, trials.Select(trial => Without(trial, artefacts, samples)));
        TimeGrid bins = scores.Bins;
        var signs = new[] { 1, -1 }.Select(sign =>
        {
            var onsets = new LockedOnsets(scores, sign);
            var form = new SynapticForm(onsets, scores, [.. artefacts.Select(artefact => samples[artefact.First])]);
            List<int> all = onsets.Find(FalseOnset), kept = form.Keep(all);
            return (Onsets: onsets, All: all, Kept: kept, IsClear: kept.Intersect(onsets.Find(LockedOnsets.ClearChance)).Any());
        }).ToArray();
        var best = signs.MaxBy(sign => (sign.IsClear, (sign.IsClear ? sign.Kept : sign.All).Sum(sign.Onsets.Growth)));
        List<int> steepest = best.IsClear ? WithBeats(best.Onsets, best.Kept) : best.All;

        int[] strongest = [.. steepest.OrderByDescending(best.Onsets.Growth).Take(1)];
        LockedArtefact[] leading = [.. artefacts.Where(artefact =>
            strongest.Any(bin => bins[bin] - samples[artefact.First] is > -LockedOnsets.AbruptMs and < LongestDelayMs))];
        if (leading.Length > 0 || (artefacts.Count > 0 && !best.IsClear))
        {
            LockedArtefact model = (leading.Length > 0 ? leading : [.. artefacts]).MaxBy(artefact => artefact.HeightMv);
            double[] timesMs = [.. artefacts.Where(model.Resembles).Select(artefact => samples[artefact.First])];
            if (best.IsClear)
            {
                // The rise of a large response can hide its artefact.
                double delayMs = bins[strongest[0]] - samples[model.First];
                timesMs = [.. steepest.Select(bin => bins[bin] - delayMs)
                    .Where(time => timesMs.All(known => Math.Abs(known - time) > LongestDelayMs)).Concat(timesMs).Order()];
            }

            // The two edges of a current step also give artefacts, but of opposite signs.
            bool isTrain = timesMs.Length > 1 && artefacts.Where(model.Resembles).All(artefact => artefact.Sign == model.Sign);
            return new FoundStimuli(timesMs, StimulusSign.Artefacts, best.IsClear || isTrain);
        }

        if (steepest.Count == 0)
        {
            return null;
        }

        double riseMs = TimeToSteepest(best.Onsets, strongest[0]);
        return new FoundStimuli([.. steepest.Select(bin => bins[bin] - riseMs)], StimulusSign.Onsets, best.IsClear);
    }

    /// <summary>Adds the weak responses of a regular train, which are found once their times can be foretold.</summary>
    private static List<int> WithBeats(LockedOnsets onsets, List<int> found)
    {
        SortedSet<int> all = [.. found];
        int[] gaps = [.. found.Skip(1).Zip(found, (later, earlier) => later - earlier)];
        if (gaps.Length == 0)
        {
            return found;
        }

        int beat = (int)Math.Round(gaps.Where(gap => gap < 1.2 * gaps.Min()).Average()), slack = onsets.In(1);
        for (Queue<int> pending = new(found); pending.TryDequeue(out int bin);)
        {
            foreach (int expected in new[] { bin - beat, bin + beat }.Where(next => next > 0 && next < onsets.Bins.Count))
            {
                int steepest = onsets.Steepest(expected, slack);
                bool between = all.Any(other => Math.Abs(other - (2 * expected - bin)) <= 2 * slack) && gaps.Length > 2;
                if (!all.Any(other => Math.Abs(other - expected) < beat / 2 + 1)
                    && (between || onsets.IsOnset(steepest, FalseBeat)))
                {
                    all.Add(between ? expected : steepest);
                    pending.Enqueue(between ? expected : steepest);
                }
            }
        }

        return [.. all];
    }

    /// <summary>The slope, being centred, has made half of its growth about when the response starts.</summary>
    private static double TimeToSteepest(LockedOnsets onsets, int steepest)
    {
        int bin = steepest;
        while (bin > 0 && onsets.Slope[steepest] - onsets.Slope[bin] < onsets.Growth(steepest) * 0.6)
        {
            bin--;
        }

        return (steepest - bin) * onsets.Bins.StepMs;
    }

    /// <summary>With its spikes and the artefacts masked. The trial itself if it has neither.</summary>
    private static float[] Without(float[] trial, List<LockedArtefact> artefacts, TimeGrid samples)
    {
        int margin = Samples.In(0.3, samples.StepMs), spikeMargin = Samples.In(3, samples.StepMs);
        int first = NextSteepRise(trial, spikeMargin, spikeMargin);
        float[] left = first == trial.Length && artefacts.Count == 0 ? trial : [.. trial];
        for (int sample = first; sample < trial.Length; sample = NextSteepRise(trial, sample + 1, spikeMargin))
        {
            if (trial[sample] - trial[Math.Max(sample - 3 * spikeMargin, 0)] > SpikeMv && !IsWithin(artefacts, sample))
            {
                left.AsSpan((sample - spikeMargin)..Math.Min(sample + 2 * spikeMargin, left.Length)).Fill(float.NaN);
            }
        }

        foreach (LockedArtefact artefact in artefacts)
        {
            left.AsSpan(Math.Max(artefact.First - margin, 0)..Math.Min(artefact.End + margin, left.Length)).Fill(float.NaN);
        }

        return left;
    }

    private static bool IsWithin(List<LockedArtefact> artefacts, int sample) =>
        artefacts.Exists(artefact => sample >= artefact.First && sample < artefact.End);

    /// <summary>The first sample from a start on that has risen like a spike within a lag, or else the length.</summary>
    private static int NextSteepRise(float[] trial, int sample, int lag)
    {
        ReadOnlySpan<Vector<float>> later = MemoryMarshal.Cast<float, Vector<float>>(trial.AsSpan(sample));
        ReadOnlySpan<Vector<float>> earlier = MemoryMarshal.Cast<float, Vector<float>>(trial.AsSpan(sample - lag));
        for (int k = 0; k < later.Length && !Vector.GreaterThanAny(later[k] - earlier[k], new Vector<float>(SpikeMv)); k++)
        {
            Lanes.FetchAhead(in later[k]);
            sample += Vector<float>.Count;
        }

        while (sample < trial.Length && !(trial[sample] - trial[sample - lag] > SpikeMv))
        {
            sample++;
        }

        return sample;
    }
}
