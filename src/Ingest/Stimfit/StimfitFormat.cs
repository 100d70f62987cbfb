using RecordingPipeline.Ingest.Files;
using RecordingPipeline.Ingest.Hdf5.Access;
using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest.Stimfit;

/// <summary>Stimfit's HDF5: /channels names a group for each channel, with a section for each sweep.</summary>
internal sealed class StimfitFormat : IRecordingFormat
{
    public IReadOnlyList<string> Extensions => [];

    public bool Recognises(SourceFile file) => Hdf5File.RootOf(file) is { } root
        && root.Dataset("description")?.HasMember("channels") == true && root["channels"] is not null;

    public FileContents Open(SourceFile file, ReadOptions options)
    {
        Hdf5Node root = Hdf5File.RootOf(file)!;
        return new FileContents("Stimfit HDF5", [.. root["channels"]!.Children.OfType<Hdf5Dataset>().Select(entry =>
        {
            // The group keeps any blanks that pad the name.
            string name = string.Concat(entry.ReadTexts());
            Hdf5Node group = root[name] ?? root.Children.FirstOrDefault(child => child.Name.Trim() == name)
                ?? throw file.Damaged($"the channel {Wording.Quote(name)} is missing");
            Hdf5Node[] sections = [.. group.Children.Where(child => child.Name.StartsWith("section_", StringComparison.Ordinal))];
            if (Part(group, "description").ReadMemberNumbers("n_sections") is not [double count] || count != sections.Length)
            {
                throw file.Damaged($"the channel {Wording.Quote(name)} lacks some of its sections");
            }

            string? unit = sections.Take(1).SelectMany(first => Part(first, "description").ReadMemberTexts("yunits"))
                .FirstOrDefault();
            return new Channel(name, unit, factor => Read(file, sections, factor, options));
        })]);
    }

    private static Hdf5Dataset Part(Hdf5Node group, string name) =>
        group.Dataset(name) ?? throw group.File.Source.Damaged($"{Wording.Quote(group.Path)} lacks its {name}");

    private static ChannelData Read(SourceFile file, Hdf5Node[] sections, double factor, ReadOptions options)
    {
        SizeLimits.Check(file.Path, sections.Length, 0, sections.Sum(section => Part(section, "data").Count));
        return new ChannelData([.. sections.Select(section =>
        {
            Hdf5Dataset description = Part(section, "description");
            double? intervalMs = description.ReadMemberNumbers("dt")[0]
                * Unit.FactorOf(options.TimeUnit ?? description.ReadMemberTexts("xunits")[0], Measure.Time);
            return new Trace(section.Name, Part(section, "data").ReadVector<float>(new Scaling(factor)), 1000 / intervalMs);
        })])
        {
            OpenTiming = new OpenTiming
            {
                Step = sections.Select(section => Part(section, "description").ReadMemberNumbers("dt")[0]).FirstOrDefault(),
            },
        };
    }
}
