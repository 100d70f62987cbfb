using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Matlab;

/// <summary>
/// The .phy files of ephysIO and Eventer. Each sweep is a first value and integer differences scaled by a power of two, so read
/// as an ordinary matrix it would be the derivative of the recording.
/// </summary>
internal static class EphysIoLayout
{
    /// <summary>Null if the file is laid out otherwise.</summary>
    public static Channel? Open(SourceFile file, IDataNode root, ReadOptions options)
    {
        if (root.Array("array") is not { IsInteger: true, Shape: [_, long sweeps] } array
            || root.Array("start") is not { } start || root.Array("scale") is not { } scale
            || root.Array("xdiff") is not { } step)
        {
            return null;
        }

        return new Channel("/array", TextOf(root, "yunit"), factor =>
        {
            double[] firsts = start.ReadNumbers(), exponents = scale.ReadNumbers();
            if (firsts.Length != sweeps || exponents.Length != sweeps)
            {
                throw file.Damaged("its first values and scales do not match its sweeps");
            }

            double interval = step.ReadNumber() is > 0 and double even ? even : throw file.Refuse(
                "The ephysIO file was not sampled at even steps.", "Resample it, and save it again.");
            double? rateHz =
                1000 / (interval * Unit.FactorOf(options.TimeUnit ?? TextOf(root, "xunit"), Measure.Time));
            return new ChannelData([.. array.ReadTraces<int>(0, Scaling.None).Select((differences, sweep) =>
                new Trace($"{sweep + 1}", Sum(firsts[sweep], differences, double.Exp2(-exponents[sweep]), factor), rateHz))])
            {
                OpenTiming = new OpenTiming { Step = interval },
            };
        });
    }

    private static string? TextOf(IDataNode root, string name) => root.Array(name)?.ReadText() ?? root.Text(name);

    private static float[] Sum(double first, int[] differences, double perCount, double factor)
    {
        float[] values = new float[differences.Length + 1];
        long counts = 0;
        for (int index = 0; index < values.Length; index++)
        {
            values[index] = (float)((first + (counts * perCount)) * factor);
            counts += index < differences.Length ? differences[index] : 0;
        }

        return values;
    }
}
