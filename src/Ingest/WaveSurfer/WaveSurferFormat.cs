using System.Globalization;
using RecordingPipeline.Ingest.Arrays;
using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.WaveSurfer;

/// <summary>WaveSurfer's HDF5: a header, and for each sweep the converter's counts as active channels x samples.</summary>
internal sealed class WaveSurferFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [];

    public bool Recognises(SourceFile file) =>
        Hdf5File.RootOf(file)?["header"] is { } header
            && (header["AIChannelScales"] ?? header["Acquisition/SampleRate"]) is not null;

    public FileContents Open(SourceFile file, ReadOptions options) =>
        new("WaveSurfer HDF5", [.. new Reader(file, Hdf5File.RootOf(file)!).Channels()]);

    private sealed class Reader(SourceFile file, Hdf5Node root)
    {
        private readonly Hdf5Node[] sweeps = [.. root.Children.Where(child =>
            child.Name.StartsWith("sweep_", StringComparison.Ordinal)
                || child.Name.StartsWith("trial_", StringComparison.Ordinal))];

        public IEnumerable<Channel> Channels()
        {
            double[] scales = Field("AIChannelScales", "AnalogChannelScales", "ChannelScales")?.ReadNumbers() ?? [];
            string[] names = Field("AIChannelNames", "AnalogChannelNames", "ChannelNames")?.ReadTexts() ?? [];
            string[] units = Field("AIChannelUnits", "AnalogChannelUnits", "ChannelUnits")?.ReadTexts() ?? [];
            int[] active = Active(Field("IsAIChannelActive", "IsAnalogChannelActive", "IsChannelActive"), scales.Length);
            foreach ((int row, int channel) in active.Index())
            {
                string name = names.ElementAtOrDefault(channel) ?? $"AI{channel}";
                yield return new Channel(name, units.ElementAtOrDefault(channel), factor =>
                {
                    double[] polynomial = Polynomial(row, active.Length, channel, scales.Length);
                    return Read(
                        "analogScans", row, active.Length, count => factor * Evaluate(polynomial, count) / scales[channel]);
                });
            }

            // The active digital lines are the bits of one integer. They serve as triggers.
            string[] lines =
                [.. Field("DIChannelNames", "DigitalChannelNames")?.ReadTexts().Where(name => name.Length > 0) ?? []];
            foreach ((int bit, int line) in Active(Field("IsDIChannelActive", "IsDigitalChannelActive"), lines.Length).Index())
            {
                yield return new Channel(lines[line], null, _ => Read("digitalScans", 0, 1, word => ((long)word >> bit) & 1))
                {
                    Objection = "a digital line",
                };
            }
        }

        private static int[] Active(Hdf5Dataset? flags, int count)
        {
            double[]? isActive = flags?.ReadNumbers();
            return [.. Enumerable.Range(0, count)
                .Where(channel => isActive is null || isActive.ElementAtOrDefault(channel) != 0)];
        }

        private static double Evaluate(double[] polynomial, double count)
        {
            double volts = 0;
            for (int power = polynomial.Length - 1; power >= 0; power--)
            {
                volts = (volts * count) + polynomial[power];
            }

            return volts;
        }

        /// <summary>
        /// A field of the header, or under one of its earlier names in the group that older versions kept it in.
        /// </summary>
        private Hdf5Dataset? Field(string name, params string[] earlier) =>
            root.Dataset($"header/{name}")
                ?? earlier.Select(old => root.Dataset($"header/Acquisition/{old}")).FirstOrDefault(field => field is not null);

        /// <summary>From counts to volts at the converter, lowest power first.</summary>
        private double[] Polynomial(int row, int activeCount, int channel, int channelCount)
        {
            Hdf5Dataset table = Field("AIScalingCoefficients", "AnalogScalingCoefficients") ?? throw file.Refuse(
                "The WaveSurfer file lacks the coefficients that turn counts into volts.",
                "Add them with WaveSurfer's ws.addScalingToHDF5FilesRecursively.");
            return table.Shape is [long rows, > 0 and <= 16 and long terms] && (rows == activeCount || rows == channelCount)
                ? [.. table.ReadNumbers().Skip((rows == activeCount ? row : channel) * (int)terms).Take((int)terms)]
                : throw file.Damaged("its scaling coefficients do not match its channels");
        }

        /// <summary>
        /// Before version 0.913 the header has the rate that was asked for, not the one that the 100 MHz clock gave.
        /// </summary>
        private double? RateHz()
        {
            double? rateHz = Field("AcquisitionSampleRate", "SampleRate")?.ReadNumber();
            string version = root.Dataset("header/VersionString")?.ReadText() ?? "0";
            return rateHz is { } askedHz && double.TryParse(version, CultureInfo.InvariantCulture, out double number)
                && number < 0.913
                ? 1e8 / Math.Floor((1e8 / askedHz) + 1e-9)
                : rateHz;
        }

        private ChannelData Read(string name, int row, int rows, Func<double, double> convert)
        {
            Hdf5Dataset[] scans =
                [.. sweeps.Select(sweep => sweep.Dataset(name) is { Shape: [long stored, _] } found && stored == rows
                ? found
                : throw file.Damaged($"{Wording.Quote(sweep.Path)} does not hold the channels that the header lists"))];
            SizeLimits.Check(file.Path, scans.Length, 0, scans.Sum(scan => (double)scan.Shape[1]));
            double? rateHz = RateHz();
            return new ChannelData([.. scans.Select(scan =>
            {
                float[] values = scan.Count == 0 ? [] : scan.ReadTraces<float>(1, Scaling.None, new ArraySlice(0, row))[0];
                foreach (ref float value in values.AsSpan())
                {
                    value = (float)convert(value);
                }

                return new Trace(scan.Parent!.Name, values, rateHz);
            })]);
        }
    }
}
