using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Axon;

/// <summary>The Axon Binary Format of pCLAMP, versions 1 and 2. Sweeps are numbered from 1, as Clampfit shows them.</summary>
internal sealed class AbfFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [".abf"];

    public bool Recognises(SourceFile file) => file.Head.StartsWith("ABF2"u8) || file.Head.StartsWith("ABF "u8);

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        AbfHeader header = file.Head.StartsWith("ABF2"u8) ? Abf2Header.Read(file) : Abf1Header.Read(file);
        if (!Enum.IsDefined(header.Mode))
        {
            throw file.Damaged($"its ABF header gives the unknown mode of acquisition {(int)header.Mode}");
        }

        var samples = new AbfSamples(file, header);
        var outputs = new AbfOutputs(file, header, samples.SweepLengths);
        return new FileContents(header.Format, [.. header.Inputs.Select((input, place) =>
            new Channel(NameOf(input), input.Unit, factor => Read(file, header, samples, place, factor, MayBeVm(input)) with
            {
                OtherOutputs = outputs.Channels(output => !new AbfCommand(file, header, input, []).MayDrive(output)),
            })
            {
                Objection = Objection(file, header, input),
            })])
        {
            Outputs = [.. outputs.Channels(_ => true)],
        };

        // A channel labelled as a current can be Vm only when the settings relabel it.
        bool MayBeVm(AbfInput input) => options.Unit is not null || Unit.FactorOf(input.Unit, Measure.Current) is null;
    }

    private static string NameOf(AbfInput input) => input.Name.Length > 0 ? input.Name : $"IN {input.Number}";

    private static string? Objection(SourceFile file, AbfHeader header, AbfInput input)
    {
        if (Unit.Parse(input.Unit) is { Measure: not Measure.Voltage })
        {
            return null;
        }

        if (input.Mode == AmplifierMode.VoltageClamp
            && header.Inputs.Any(other => Unit.FactorOf(other.Unit, Measure.Current) is not null))
        {
            return "a voltage clamp command, by the mode that the amplifier reported";
        }

        const int TelegraphGainChange = 100, SignalGainChange = 200;
        return !header.HoldsFloats && header.Changes.Read(file, SizeLimits.Sweeps).Any(change =>
            (change.Int32(4) == TelegraphGainChange + input.Number
                && change.Single(8) != (input.TelegraphGain ?? change.Single(8)))
            || (change.Int32(4) == SignalGainChange + input.Number && change.Single(8) != input.SignalGain))
            ? "on more than one scale, because its gain was changed during the recording"
            : null;
    }

    private static ChannelData Read(
        SourceFile file, AbfHeader header, AbfSamples samples, int place, double factor, bool isCandidate)
    {
        AbfInput input = header.Inputs[place];
        Scaling scaling = header.HoldsFloats ? Scaling.None : input.Scaling;
        if (scaling.Factor == 0 || !double.IsFinite(scaling.Factor + scaling.Offset))
        {
            throw file.Damaged($"its ABF header gives no gain for {Wording.Quote(NameOf(input))}");
        }

        string name = Path.GetFileNameWithoutExtension(header.ProtocolPath.Replace('\\', '/'));
        string? protocol = name is "" or "(untitled)" ? null : name;
        Trace[] traces = [.. samples.Read(place, scaling.Times(factor)).Select((values, sweep) =>
            new Trace($"{sweep + 1}", values, header.SampleRateHz) { Protocol = protocol })];
        List<Note> notes = [.. Notes(header, input, traces.Length)];
        return isCandidate
            ? new ChannelData([.. new AbfCommand(file, header, input, notes).AddTo(traces)]) { Notes = notes }
            : new ChannelData(traces);
    }

    private static IEnumerable<Note> Notes(AbfHeader header, AbfInput input, int sweeps)
    {
        if (header is { Mode: AbfMode.Episodic, Runs: > 1 })
        {
            yield return Note.Warning(
                $"The protocol averages {header.Runs} runs into each sweep, which lowers the variance and higher "
                + "cumulants: event sizes fitted to them will be too small.");
        }

        if (header.Mode == AbfMode.GapFree && sweeps > 1)
        {
            yield return Note.Warning(
                $"The gap-free recording was paused, so its {sweeps} stretches are read as sweeps. They are not repeats.");
        }

        if (header is { HoldsFloats: false, HasSignalConditioner: false } && input.SignalGain != 1)
        {
            yield return Note.Warning(
                $"A signal gain of {Wording.Number(input.SignalGain)} was applied although the file names no signal "
                + "conditioner. Clampfit ignores such a gain; to do the same, set scale to that number.");
        }
    }
}
