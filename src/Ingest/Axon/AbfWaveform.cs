using System.Globalization;
using RecordingPipeline.Ingest.Files;

namespace RecordingPipeline.Ingest.Axon;

/// <summary>Turns the description of an output's waveform into samples, for each sweep.</summary>
/// <param name="factor">Converts from the output's unit.</param>
internal sealed class AbfWaveform(SourceFile file, AbfHeader header, AbfOutput output, double factor)
{
    /// <summary>Clampex holds for this fraction of a sweep before the first epoch.</summary>
    private const int HoldingFraction = 64;

    // User lists number their parameters: 11 general ones, then each epoch's digital value, then each epoch's level.
    // Early versions have room for 10 epochs and later ones for 50.
    private const int FirstLevelOfTen = 21, FirstLevelOfFifty = 61, HoldingOfIdleOutput = 8;

    /// <summary>Whether the waveform is meant to change from sweep to sweep.</summary>
    public static bool Varies(AbfOutput output) => output.Source == WaveformSource.Epochs
        && (output.UserList is { Parameter: >= FirstLevelOfTen }
            || output.Epochs.Any(epoch => epoch.LevelStep != 0 || epoch.DurationStep != 0));

    /// <summary>Whether a user list changes nothing but an epoch's level.</summary>
    public bool ListsLevels => output.Epochs.Count > 0 && ListedLevels() is ( >= 0, _);

    public static int FirstEpochStart(AbfHeader header, int length) =>
        Math.Clamp(header.SamplesPerEpisode / header.Inputs.Count / HoldingFraction, 0, length);

    /// <summary>One value where the level is steady. Null if the file does not hold enough to tell.</summary>
    public float[][]? Build(int[] lengths)
    {
        if (output.UserList is { Parameter: HoldingOfIdleOutput })
        {
            return null;
        }

        if (header.Mode != AbfMode.Episodic || !output.HasWaveform)
        {
            float[] holding = [(float)(output.Holding * factor)];
            return [.. lengths.Select(_ => holding)];
        }

        return header.AlternatesOutputs ? null : output.Source == WaveformSource.Epochs ? FromEpochs(lengths) : FromCopy(lengths);
    }

    /// <summary>How the copy is laid out beside several inputs is not documented, so it is used beside one only.</summary>
    private float[][]? FromCopy(int[] lengths)
    {
        (long offset, int sweeps, Scaling scaling) = output.Stored;
        int length = header.SamplesPerEpisode;
        if (offset == 0 || header.Inputs.Count > 1 || (sweeps != 1 && sweeps < lengths.Length)
            || lengths.Any(each => each != length) || offset + (2.0 * length * sweeps) > file.Length)
        {
            return null;
        }

        float[][] stored = [.. Enumerable.Range(0, Math.Min(sweeps, lengths.Length)).Select(sweep =>
        {
            float[] values = new float[length];
            new NumberFormat(NumberKind.Signed, 2)
                .Decode(file.Read(offset + (2L * length * sweep), 2L * length), 1, values.AsSpan(), scaling.Times(factor));
            return values;
        })];
        return [.. lengths.Select((_, sweep) => stored[sweeps == 1 ? 0 : sweep])];
    }

    private float[][]? FromEpochs(int[] lengths)
    {
        if (output.Epochs.Any(epoch => !CanDraw(epoch)) || ListedLevels() is not var (listedEpoch, listed))
        {
            return null;
        }

        float[][] sweeps = new float[lengths.Length][];
        double before = output.Holding * factor;
        for (int sweep = 0; sweep < lengths.Length; sweep++)
        {
            if (sweep > 0 && !Varies(output) && !output.KeepsLastLevel && lengths[sweep] == lengths[sweep - 1])
            {
                sweeps[sweep] = sweeps[sweep - 1];
                continue;
            }

            float[] values = sweeps[sweep] = new float[lengths[sweep]];
            long start = FirstEpochStart(header, values.Length);
            values.AsSpan(0, (int)start).Fill((float)before);
            foreach (AbfEpoch epoch in output.Epochs)
            {
                double level = factor * (epoch.Number == listedEpoch
                    ? listed[output.UserList!.Repeats ? sweep % listed.Length : Math.Min(sweep, listed.Length - 1)]
                    : epoch.Level + (sweep * epoch.LevelStep));
                long duration = Math.Max(0, epoch.Duration + ((long)sweep * epoch.DurationStep));
                int drawn = (int)Math.Min(duration, values.Length - start);
                Draw(values.AsSpan((int)start, drawn), epoch, duration, before, level);
                start += drawn;
                before = duration > 0 ? level : before;
            }

            before = output.KeepsLastLevel ? before : output.Holding * factor;
            values.AsSpan((int)start).Fill((float)before);
        }

        return sweeps;
    }

    /// <summary>The epoch whose level a user list gives, or -1. Null if the list changes the waveform in another way.</summary>
    private (int Epoch, double[] Levels)? ListedLevels()
    {
        if (output.UserList is not { Parameter: >= FirstLevelOfTen } list)
        {
            return (-1, []);
        }

        int epoch = list.Parameter >= FirstLevelOfFifty ? list.Parameter - FirstLevelOfFifty
            : output.Epochs[^1].Number < 10 ? list.Parameter - FirstLevelOfTen
            : -1;
        double[] levels = [.. list.Values.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double level)
                ? level
                : double.NaN)];
        return output.Epochs.Any(each => each.Number == epoch) && levels.Length > 0 && levels.All(double.IsFinite)
            ? (epoch, levels)
            : null;
    }

    private static bool CanDraw(AbfEpoch epoch) =>
        epoch.Shape is EpochShape.Step or EpochShape.Ramp
            || (Enum.IsDefined(epoch.Shape) && epoch.Period > 0 && epoch.Width >= 0);

    /// <summary>Ramps and trains start from the level in the table for the epoch before them, as in Axon's library.</summary>
    private static void Draw(Span<float> values, AbfEpoch epoch, long duration, double before, double level)
    {
        if (epoch.Shape == EpochShape.Step)
        {
            values.Fill((float)level);
            return;
        }

        for (int index = 0; index < values.Length; index++)
        {
            double phase = index % Math.Max(1, epoch.Period);
            double height = epoch.Shape switch
            {
                EpochShape.Ramp => (index + 1.0) / duration,
                EpochShape.Pulses => phase < epoch.Width ? 1 : 0,
                EpochShape.Triangles =>
                    phase < epoch.Width ? phase / epoch.Width : (epoch.Period - phase) / (epoch.Period - epoch.Width),
                EpochShape.Cosine => (1 - Math.Cos(2 * Math.PI * phase / epoch.Period)) / 2,
                _ => phase < epoch.Width / 2 ? 1 : phase < epoch.Width ? -1 : 0,
            };
            values[index] = (float)(before + ((level - before) * height));
        }
    }
}
